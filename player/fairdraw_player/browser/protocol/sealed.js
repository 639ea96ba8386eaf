// Sealed predictions as bytes: what a party's commitment covers, and its opening reveals.
//
//   answered   a bit for each question, the highest bit of each byte first, padded with zeros
//   numbers    `numbers` big-endian float32s for each question, all zero bytes if it is skipped
//
// A `shape` is the parameter `sealed`: `{kind, questions, numbers}`.

const FLOAT_BYTES = 4;
const CLASS_METRICS = ["brier", "log-loss", "accuracy", "auc"];

const flagBytes = ({ questions }) => Math.ceil(questions / 8);
const offsetOf = (shape, question, place) => flagBytes(shape) + FLOAT_BYTES * (question * shape.numbers + place);

/** The bytes in one party's predictions. */
export const sealedSize = (shape) => offsetOf(shape, shape.questions, 0);

/** The shape that a game of predictions calls for. Of two classes, only the last has a number. */
export function shapeOf({ metric, questions, levels, classes }) {
  return {
    kind: CLASS_METRICS.includes(metric) ? "probabilities" : "numbers",
    questions: questions.length,
    numbers: levels.length || (classes.length > 2 ? classes.length : 1),
  };
}

/** The bytes of `answers`, which has a list of numbers for each question, or null for one that is skipped. */
export function pack(shape, answers) {
  const packed = new Uint8Array(sealedSize(shape));
  const view = new DataView(packed.buffer);
  answers.forEach((answer, question) => {
    if (answer) packed[question >> 3] |= 0x80 >> (question & 7);
    answer?.forEach((number, place) => view.setFloat32(offsetOf(shape, question, place), number));
  });
  return packed;
}

/** Whether these `sealedSize` bytes are predictions. Any others count as withheld. */
export function isWellFormed(shape, packed) {
  const view = new DataView(packed.buffer, packed.byteOffset);
  const isAnswered = (question) => packed[question >> 3] & (0x80 >> (question & 7));
  const isAllowed = shape.kind === "probabilities" ? (number) => number >= 0 && number <= 1 : Number.isFinite;
  for (let padding = shape.questions; padding % 8; padding += 1) {
    if (isAnswered(padding)) return false;
  }
  for (let question = 0; question < shape.questions; question += 1) {
    for (let place = 0; place < shape.numbers; place += 1) {
      const at = offsetOf(shape, question, place);
      if (isAnswered(question) ? !isAllowed(view.getFloat32(at)) : view.getUint32(at) !== 0) return false;
    }
  }
  return packed.subarray(0, flagBytes(shape)).some(Boolean);
}

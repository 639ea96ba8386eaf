// Taking a party's predictions: the questions to fill in, the party's file, and what was read from it.

import { blankFile, readAnswers } from "party/predictions/answers.js";
import { textOf } from "party/predictions/csv.js";
import { base64 } from "party/protocol/bytes.js";
import { BadInput } from "party/protocol/faults.js";
import { pack, shapeOf } from "party/protocol/sealed.js";
import { commitBy } from "party/screens/calendar.js";
import { button, field, form, h, note, notice, p, quoted, saver, screen, section, table } from "party/screens/dom.js";
import { count, counted, listed, titleOf } from "party/screens/words.js";

const SHOWN = 5;

/** For each seat, what was read from the file that the person has chosen and not yet confirmed. */
const drafts = new WeakMap();

/** A button that saves the questions as a CSV file to fill in. */
export function questionsSaver(run, game) {
  return saver("Save the questions", `questions-${run.slice(0, 8)}.csv`, () => blankFile(game), { type: "text/csv" });
}

/** What the party is to write in the file. */
export function whatToFillIn({ target, quantile, levels, classes }) {
  const column = `the column “${listed([target])}”`;
  if (quantile !== null)
    return `Each question has ${counted(levels.length, "row")}, one for each quantile level. Write that quantile in ${column}.`;
  if (classes.length > 2) return "Write the probability of each class, from 0 to 1, in its column.";
  if (classes.length) return `Write the probability of “${listed([classes[1]])}”, from 0 to 1, in ${column}.`;
  return `Write your prediction in ${column}.`;
}

/** The screen of a run that waits for the person's predictions. `redraw` shows it afresh. */
export function predictionsScreen(seat, redraw) {
  const { kept, hints } = seat;
  const setDraft = (draft) => {
    drafts.set(seat, draft);
    redraw();
  };
  const { title, body } =
    hints?.round > 1
      ? tooLate(seat)
      : drafts.get(seat)
        ? confirming(seat, drafts.get(seat), setDraft)
        : choosing(seat, setDraft);
  return screen({ title, above: quoted(titleOf(kept)) }, body);
}

/** What was read from a file, in a sentence. */
export function whatWasRead({ file, answered, skipped }) {
  return `${listed([file])} answers ${count(answered)} of the ${counted(answered + skipped, "question")}.`;
}

function choosing({ kept, game, hints }, setDraft) {
  const chooser = field(
    "Your file of predictions",
    "A CSV file. Its numbers stay in this browser until the commitments have closed.",
    {
      name: "file",
      type: "file",
    },
  );
  const body = [
    h("p.lead", "You have joined, but you take part only once you have committed to your predictions."),
    section(
      "1. Fill in the questions",
      p(`${whatToFillIn(game)} A question that you leave blank counts as the baseline's answer.`),
      questionsSaver(kept.run, game),
    ),
    section(
      "2. Choose your file",
      form({ label: "Read my file", act: async ({ file }) => setDraft(await draftOf(game, file)) }, chooser),
    ),
    kept.terms.parameters.asynchronous && commitBy(kept, hints),
  ];
  return { title: "Hand in your predictions", body };
}

async function draftOf(game, file) {
  try {
    return { file: file.name, ...readAnswers(game, await textOf(file)) };
  } catch (fault) {
    throw fault instanceof BadInput ? new BadInput(`Nothing was taken from ${file.name}: ${fault.message}`) : fault;
  }
}

function confirming(seat, { file, answers, unknown, headings }, setDraft) {
  const { game } = seat;
  const given = [...answers.keys()].filter((question) => answers[question]);
  const summary = { file, answered: given.length, skipped: answers.length - given.length };
  const numbers = answers.filter(Boolean).flat();
  const [least, most] = [Math.min, Math.max].map((pick) => brief(numbers.reduce((a, b) => pick(a, b))));
  const nameOf = (question) => game.questions[question].join(", ");
  const commit = () => seat.givePredictions({ ...summary, packed: base64(pack(shapeOf(game), answers)) });
  const body = [
    notice(
      summary.skipped || unknown ? "warn" : "quiet",
      whatWasRead(summary),
      summary.skipped > 0 &&
        p(
          `It skips ${count(summary.skipped)}, such as “`,
          quoted(nameOf(answers.indexOf(null))),
          "”. Those count as the baseline's answers.",
        ),
      unknown > 0 && p(`Left out, because they match no question: ${counted(unknown, "row")}.`),
      game.classes.length === 2 && p(`Each number is taken as the probability of “${listed([game.classes[1]])}”.`),
      p(`The numbers under ${listed(headings.map((heading) => `“${heading}”`))} go from ${least} to ${most}.`),
    ),
    table(
      [game.ids.join(", "), "Your prediction"],
      given.slice(0, SHOWN).map((question) => [quoted(nameOf(question)), spelled(answers[question])]),
    ),
    given.length > SHOWN && note(`These are the first ${SHOWN}.`),
    p(
      "Once you have committed, nobody can change these predictions, and nor can you. When all are opened, everyone who can read the run sees them.",
    ),
    form({ label: "Commit to these predictions", act: commit }),
    button.link("Choose another file", () => setDraft(null)),
  ];
  return { title: "Check what was read", body };
}

function tooLate(seat) {
  const body = [
    p(
      "The ledger says that it takes no more commitments, so you are not in this run's game and get nothing. Tell the organiser if that is wrong.",
    ),
    form({ label: "Follow the run without taking part", act: () => seat.givePredictions(null) }),
  ];
  return { title: "The commitments have closed", body };
}

const brief = (number) => number.toLocaleString("en", { maximumSignificantDigits: 6 });

/** An answer's numbers, or its first and last if they are many. */
function spelled(answer) {
  return answer.length > 4 ? `${brief(answer[0])} … ${brief(answer.at(-1))}` : answer.map(brief).join("; ");
}

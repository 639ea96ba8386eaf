// A party's file of predictions: the blank one that the page offers, and the reading of a filled one.
//
// For a file that both take, this gives the same bytes as `fairdraw play --predictions`. A `game` is the document
// of a game of predictions.

import { headingKey, idKey, numberUnder, numbersOf } from "party/predictions/cells.js";
import { DELIMITERS, asCsv, rowsOf } from "party/predictions/csv.js";
import { BadInput } from "party/protocol/faults.js";
import { shapeOf } from "party/protocol/sealed.js";

const ROWS_ABOVE_A_HEADER = 30;
const LARGEST_FLOAT32 = 2 ** 128 - 2 ** 104;
/** NaN is not among these: a model that gives it has failed, and its owner should hear of that. */
const NO_ANSWER = /^(|NA|na|N\/A|n\/a|#N\/A|<NA>|NULL|[Nn]ull|[Nn]one|[-–—.?])$/;
/** Probabilities that were rounded for display may miss a sum of 1 by this much. */
const SUM_TOLERANCE = 0.02 + 1e-9;

/** The headings of the columns that the party fills in. */
const predicted = ({ classes, target }) => (classes.length > 2 ? classes : [target]);
const levelKey = (level) => Math.round(level * 1e6);

/** The questions as CSV text, with the predictions left blank. */
export function blankFile(game) {
  const { ids, questions, quantile, levels } = game;
  const blanks = predicted(game).map(() => "");
  const rows = quantile === null ? questions : questions.flatMap((cells) => levels.map((level) => [...cells, level]));
  const header = [...ids, ...(quantile === null ? [] : [quantile]), ...predicted(game)];
  return asCsv([header, ...rows.map((cells) => [...cells, ...blanks])]);
}

/**
 * Reads a party's file, or throws `BadInput` that names the row and the column.
 *
 * Returns the `answers`, which are a list of float32s for each question or null where it is skipped, the number of
 * `unknown` rows, which answer no question, and the `headings` that the numbers stood under.
 */
export function readAnswers(game, text) {
  const { header, columns, rows, delimiter } = tableOf(game, text);
  const { known, unknown, stray } = matched(game, columns, rows);
  if (!known.length) throw new BadInput(`no row matches a question${stray ? whyUnmatched(game, columns, stray) : ""}`);
  const given = known.filter(({ cells }) => columns.predicted.some((column) => !NO_ANSWER.test(cells[column] ?? "")));
  if (!given.length) throw new BadInput("every prediction in it is blank");
  const byColumn = columns.predicted.map((column) => {
    const place = (index) => `row ${given[index].number}, column “${header[column]}”`;
    const cells = given.map((row) => row.cells[column] ?? "");
    return numbersOf(cells, place, delimiter === ",").map((number, index) =>
      checkedNumber(game, number, () => place(index)),
    );
  });
  const filled = given.map((row, index) => ({ ...row, numbers: byColumn.map((numbers) => numbers[index]) }));
  return { answers: gathered(game, filled), unknown, headings: columns.predicted.map((column) => header[column]) };
}

/** The header, its columns and the rows below it. The header is the first row with all the headings that are needed. */
function tableOf(game, text) {
  let fewest = null;
  for (const delimiter of DELIMITERS) {
    const rows = rowsOf(text, delimiter);
    for (const header of firstRows(rows)) {
      const { lacking, ...columns } = columnsIn(game, header);
      if (!lacking.length) return { header, columns, rows: below(header, rows), delimiter };
      if (!fewest || lacking.length < fewest.length) fewest = lacking;
    }
  }
  throw new BadInput(fewest ? `it has no column headed “${fewest[0]}”` : "it is empty");
}

/** The cells of the rows that could be a header. Quotes that do not fit end them, since the delimiter may be wrong. */
function* firstRows(rows) {
  try {
    for (let seen = 0, row; seen < ROWS_ABOVE_A_HEADER && (row = rows.next().value); seen += 1) yield row.cells;
  } catch (fault) {
    if (!(fault instanceof BadInput)) throw fault;
  }
}

/** The remaining rows, less repeats of the header. */
function* below(header, rows) {
  for (const row of rows) {
    if (row.cells.length > header.length) {
      throw new BadInput(
        `row ${row.number} has ${row.cells.length} cells where ${header.length} are expected. Put quotes round a cell that holds the separator`,
      );
    }
    if (header.some((heading, column) => heading !== row.cells[column])) yield row;
  }
}

/** Where this header has the `ids`, the `level` and what is `predicted`, and the headings that it is `lacking`. */
function columnsIn({ ids, quantile, classes, target }, header) {
  const [keys, lacking] = [header.map(headingKey), []];
  const lookUp = (heading) => {
    const column = keys.indexOf(headingKey(heading));
    if (column !== keys.lastIndexOf(headingKey(heading))) throw new BadInput(`two columns are headed “${heading}”`);
    // A program may write the class 1 as the heading 1.0.
    return column < 0 && classes.includes(heading) ? header.map(idKey).indexOf(idKey(heading)) : column;
  };
  const has = (heading) => lookUp(heading) >= 0;
  const find = (heading) => {
    if (!has(heading)) lacking.push(heading);
    return lookUp(heading);
  };
  // Of two classes, the second one's own column can stand in for the target's.
  const isByClass = classes.length === 2 && !has(target) && has(classes[1]);
  return {
    ids: ids.map(find),
    level: quantile === null ? null : find(quantile),
    predicted: (isByClass ? classes.filter(has) : predicted({ classes, target })).map(find),
    lacking,
  };
}

/**
 * The `known` rows, each with its `question` and its `level`, the number of `unknown` ones, and the first such
 * `stray`.
 */
function matched(game, columns, rows) {
  // Most ids come many times.
  const keys = new Map();
  const keyOfCell = (cell) => keys.get(cell) ?? keys.set(cell, JSON.stringify(idKey(cell))).get(cell);
  const keyOf = (cells) => cells.map(keyOfCell).join();
  const questions = new Map(game.questions.map((cells, question) => [keyOf(cells), question]));
  const levels = new Map(game.levels.map((level, at) => [levelKey(Number(level)), at]));
  const levelIn = (cell) => levels.get(levelKey(numberUnder(".", cell) ?? numberUnder(",", cell)));
  const known = [];
  let [unknown, stray] = [0, null];
  for (const { number, cells } of rows) {
    const question = questions.get(keyOf(columns.ids.map((column) => cells[column] ?? "")));
    const level = columns.level === null ? 0 : levelIn(cells[columns.level] ?? "");
    if (question === undefined || level === undefined) [unknown, stray] = [unknown + 1, stray ?? { number, cells }];
    else known.push({ number, cells, question, level });
  }
  return { known, unknown, stray };
}

/** The first of a row's ids that no question has, in sentences. A spreadsheet has often respelled a date. */
function whyUnmatched({ ids, questions }, columns, { number, cells }) {
  for (const [at, column] of columns.ids.entries()) {
    const [given, key] = [cells[column] ?? "", idKey(cells[column] ?? "")];
    if (questions.some((asked) => idKey(asked[at]) === key)) continue;
    const found = `Row ${number} has “${given.slice(0, 40)}” in the column “${ids[at]}”, where a question has “${questions[0][at].slice(0, 40)}”`;
    return `. ${found}. If your spreadsheet has changed them, format that column as the questions have it`;
  }
  return "";
}

/** The number, if it can be a prediction. `place` names its cell. */
function checkedNumber({ classes }, number, place) {
  if (Math.abs(number) > LARGEST_FLOAT32) throw new BadInput(`${place()}: the number is too large`);
  if (classes.length && (number < 0 || number > 1))
    throw new BadInput(`${place()}: ${number} is not a probability from 0 to 1`);
  return number;
}

/** Each question's answer, from rows with their `numbers`. Throws unless each is given once and whole. */
function gathered(game, rows) {
  const { levels, questions } = game;
  const width = shapeOf(game).numbers;
  const rowsOfQuestion = questions.map(() => []);
  for (const row of rows) {
    const earlier = rowsOfQuestion[row.question][row.level];
    if (earlier) throw new BadInput(`rows ${earlier.number} and ${row.number} answer the same question. Keep one`);
    const sum = row.numbers.reduce((total, number) => total + number);
    if (row.numbers.length > 1 && Math.abs(sum - 1) > SUM_TOLERANCE) {
      throw new BadInput(`row ${row.number}: its probabilities add up to ${sum.toFixed(2)}, and not to 1`);
    }
    rowsOfQuestion[row.question][row.level] = row;
  }
  return rowsOfQuestion.map((own) => {
    if (!own.length) return null;
    const lacking = levels.find((_, level) => !own[level]);
    if (lacking) {
      throw new BadInput(
        `the question in row ${own.at(-1).number} has nothing at level ${lacking}. Give all of its levels, or none`,
      );
    }
    // Of two classes' columns only the second is kept. Adding 0 turns −0 into 0.
    return own
      .flatMap(({ numbers }) => numbers)
      .slice(-width)
      .map((number) => Math.fround(number) + 0);
  });
}

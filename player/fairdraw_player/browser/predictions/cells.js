// What a cell of a party's file stands for: a heading, an id or a number. `fairdraw play` reads cells alike.

import { BadInput } from "party/protocol/faults.js";
import { lookalikeKey } from "party/protocol/terms.js";

const LONGEST = 200;
const NUMBER = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]\d{1,3}))?$/;
const MIDNIGHT = /^(\d{4}-\d\d-\d\d)[ T]00:00:00$/;
const SHOWN_NUMBER = /^([+-]?)([\d.,' ]*\d[\d.,' ]*?)(?:[eE]([+-]?\d{1,3}))? ?(%?)$/;
/** Groups of three digits, or India's groups of two before the last. */
const GROUPED = /^[1-9]\d{0,2}([.,' ])(?:(?:\d{3}\1)*|(?:\d\d\1)+)\d{3}$/;
const NO_WIDTH = /[\u200b\u2060\ufeff]/g;
const MARKS = [".", ","];

/** A cell without the apostrophe that keeps a spreadsheet from taking it for a formula. */
const unguarded = (cell) => cell.replace(/^'+(?=[=+\-@])/, "");

/** A text that is equal for headings that differ only in case, spaces and underscores. */
export const headingKey = (heading) => lookalikeKey(unguarded(heading)).replaceAll("_", "");

/** A text that is equal for ids that match: 01 and 1.0, TRUE and true, or a date and its midnight. */
export function idKey(cell) {
  const text = unguarded(
    cell
      .replace(NO_WIDTH, "")
      .replace(/\p{Zs}/gu, " ")
      .trim(),
  ).normalize("NFC");
  const [, sign, whole, decimals, exponent = 0] = (text.length <= LONGEST && NUMBER.exec(text)) || [];
  if (sign === undefined)
    return `text ${MIDNIGHT.exec(text)?.[1] ?? (/^(true|false)$/i.test(text) ? text.toLowerCase() : text)}`;
  const digits = (whole + decimals).replace(/^0+/, "");
  const significant = digits.replace(/0+$/, "");
  const power = Number(exponent) - decimals.length + digits.length - significant.length;
  return significant ? `number ${sign.replace("+", "")}${significant}e${power}` : "number 0";
}

/**
 * The numbers in a column's cells. One decimal mark holds for them all, and cells that would fit either are refused,
 * unless `isPointUsual`. `place` names the cell with an index.
 */
export function numbersOf(cells, place, isPointUsual) {
  const refuse = (index, why) => {
    throw new BadInput(`${place(index)}: “${cells[index].slice(0, 40)}” ${why}`);
  };
  let marks = MARKS;
  cells.forEach((cell, index) => {
    const fitting = MARKS.filter((mark) => numberUnder(mark, cell) !== null);
    if (!fitting.length) refuse(index, "is not a plain number");
    marks = marks.filter((mark) => fitting.includes(mark));
    if (!marks.length) refuse(index, "has another decimal mark than the cells above it");
  });
  const isDoubtful = (cell) =>
    numberUnder(".", cell) !== numberUnder(",", cell) && (!isPointUsual || cell.includes(","));
  const doubtful = marks.length > 1 ? cells.findIndex(isDoubtful) : -1;
  if (doubtful >= 0)
    refuse(doubtful, "could have a decimal mark or a thousands separator. Save the column with four decimals");
  return cells.map((cell) => numberUnder(marks[0], cell));
}

/** What a cell is if this is its decimal mark, or null if it is then no number. */
export function numberUnder(mark, cell) {
  const plain =
    cell.length <= LONGEST
      ? cell
          .replace(/\p{Zs}/gu, " ")
          .replace("−", "-")
          .replaceAll("’", "'")
      : "";
  const [, sign, digits, exponent = 0, percent] = SHOWN_NUMBER.exec(plain) ?? [];
  if (!digits) return null;
  const [grouped, decimals = "", ...more] = digits.split(mark);
  const whole = GROUPED.test(grouped) ? grouped.replace(/\D/g, "") : grouped;
  if (more.length || /\D/.test(whole + decimals)) return null;
  return Number(`${sign}${whole}.${decimals}e${Number(exponent) - (percent ? 2 : 0)}`);
}

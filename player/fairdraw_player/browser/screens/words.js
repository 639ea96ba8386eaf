// Numbers, dates and lists, as a person would write them.

import { Fraction, powerOfTen } from "party/protocol/fraction.js";
import { decimalPlaces } from "party/protocol/parameters.js";

const UNITS = [
  ["day", 86_400_000],
  ["hour", 3_600_000],
  ["minute", 60_000],
  ["second", 1000],
  ["millisecond", 1],
];
const MOST_PLACES = 32;
const MOST_NAMES = 8;

export const count = (whole) => whole.toLocaleString("en");
export const counted = (whole, thing) => `${count(whole)} ${thing}${whole === 1 ? "" : "s"}`;
export const percent = (fraction) => `${decimal(Fraction.of(fraction).times(100))}%`;
export const share = (double) => double.toLocaleString("en", { maximumSignificantDigits: 9 });
/** A bound to three digits, rounded up. */
export const atMost = (double) => double.toLocaleString("en", { maximumSignificantDigits: 3, roundingMode: "ceil" });

/** A fraction in decimals: exact if it can be, and otherwise rounded up, so that no bound is understated. */
export function decimal(value, leastPlaces = 0) {
  const fraction = Fraction.of(value);
  for (let places = leastPlaces; places <= MOST_PLACES; places += 1) {
    const { top, bottom } = fraction.times(powerOfTen(places));
    if (top % bottom === 0n) return withPlaces(top / bottom, places);
  }
  const places = Math.max(leastPlaces, 5 + String(fraction.bottom).length - String(fraction.top).length);
  return `about ${withPlaces(fraction.times(powerOfTen(places)).ceil(), places)}`;
}

export function money(amount, { pot, currency }) {
  return decimal(amount, decimalPlaces(pot)) + (currency ? `\u00a0${currency}` : "");
}

/** A time span in the largest unit that divides it. */
export function duration(milliseconds) {
  const [unit, size] = UNITS.find(([, length]) => milliseconds % length === 0);
  return `${count(milliseconds / size)} ${unit}${milliseconds === size ? "" : "s"}`;
}

/** A date and time in the person's own time zone, which it names. Seconds are dropped, so a deadline is never late. */
export function moment(time) {
  const [day, clock] = [{ dateStyle: "full" }, { hour: "2-digit", minute: "2-digit", timeZoneName: "short" }];
  return `${new Date(time).toLocaleDateString("en-GB", day)}, ${new Date(time).toLocaleTimeString("en-GB", clock)}`;
}

/** Names as a list in words. Each is isolated, so that one written from right to left does not move its neighbours. */
export function listed(names) {
  const shown = names.slice(0, MOST_NAMES).map((name) => `\u2068${name}\u2069`);
  if (names.length > MOST_NAMES) shown.push(`${count(names.length - MOST_NAMES)} more`);
  return new Intl.ListFormat("en-GB").format(shown);
}

/** A message with a capital and a full stop. */
export function sentence(text) {
  const opened = text.startsWith("http") ? text : text.charAt(0).toUpperCase() + text.slice(1);
  return /[.?]$/.test(opened) ? opened : `${opened}.`;
}

export const titleOf = ({ run, terms }) => terms.parameters.label ?? `Run ${run.slice(0, 8)}`;

function withPlaces(units, places) {
  const digits = String(units)
    .replace("-", "")
    .padStart(places + 1, "0");
  const whole = count(BigInt(digits.slice(0, digits.length - places)));
  return `${units < 0n ? "−" : ""}${whole}${places ? `.${digits.slice(-places)}` : ""}`;
}

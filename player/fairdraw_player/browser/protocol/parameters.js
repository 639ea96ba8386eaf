// The parameters of a run of the protocol seeded: their shapes, and which may go together.

import { demand } from "party/protocol/faults.js";
import { Fraction, powerOfTen } from "party/protocol/fraction.js";
import { exactly, flag, integer, list, matching, oneOf, optional, orNull, where } from "party/protocol/json.js";
import { threshold } from "party/protocol/threshold.js";

export const FORMAT_2 = ["evaluations", "worth", "within", "negative", "asynchronous", "label", "currency"];
const FRACTION = /^(0|-?[1-9]\d{0,319})(\/(?!1$)[1-9]\d{0,319})?$/;
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/u;

/** Text that is not blank, and cannot reorder or break the words around it. */
export const isLine = (value, longest) =>
  typeof value === "string" &&
  /\P{White_Space}/u.test(value) &&
  [...value].length <= longest &&
  !UNPRINTABLE.test(value);
export const line = (longest) => where((value) => isLine(value, longest));

const fraction = (test) =>
  where(
    (value) =>
      typeof value === "string" &&
      FRACTION.test(value) &&
      Fraction.of(value).isInLowestTerms &&
      test(Fraction.of(value)),
  );
const between = (low, high) => fraction((x) => x.compare(low) >= 0 && x.compare(high) <= 0);
const odds = fraction((x) => x.compare(0) > 0 && x.compare(1) < 0 && x.bottom <= 10n ** 30n);
const timeout = integer(1, 30 * 86_400_000);

const SHAPE = exactly({
  protocol: oneOf("seeded"),
  rule: oneOf("seeded", "fixed", "stratified"),
  bound: oneOf("paper", "tight"),
  punish: oneOf("transient"),
  sense: oneOf("gain", "cost"),
  epsilon: odds,
  delta: odds,
  gamma: orNull(between(1, powerOfTen(305))),
  range: orNull(between(0, powerOfTen(305))),
  budget: oneOf(null),
  grinding_bits: orNull(integer(80, 256)),
  samples: integer(1, 1e9),
  max_samples: integer(1, 1e9),
  batch: oneOf(1),
  round_timeout_ms: timeout,
  join_timeout_ms: timeout,
  patience: integer(1, 1000),
  pot: orNull(matching(/^\d{1,30}(\.\d{1,18})?$/)),
  private: flag,
  evaluations: optional(integer(2, 1e8)),
  worth: optional(list(between(powerOfTen(41).times(-1), powerOfTen(41)), 2, 2)),
  within: optional(fraction((x) => x.compare(0) > 0 && x.compare(powerOfTen(41)) <= 0)),
  negative: optional(oneOf("zero")),
  asynchronous: optional(oneOf(true)),
  label: optional(line(200)),
  currency: optional(line(12)),
});

/** Payouts are in cents, or in the pot's own last decimal place if that is finer. */
export const decimalPlaces = (pot) => Math.max(2, pot.split(".")[1]?.length ?? 0);

export function checkParameters(parameters, players) {
  SHAPE(parameters, "parameters");
  const { rule, gamma, range, worth, evaluations, within, negative, pot, samples } = parameters;
  demand([gamma, range, worth].filter(Boolean).length === 1, "exactly one of gamma, range and worth must be set");
  demand(
    rule === "stratified" ? worth && evaluations : !(worth || evaluations || within),
    "worth, evaluations and within go with the rule stratified",
  );
  demand(!worth || Fraction.of(worth[0]).compare(worth[1]) <= 0, "worth must go from low to high");
  demand(pot || !negative, "negative is about payouts, and there is no pot");
  demand(!(pot && within) || powerOfTen(-decimalPlaces(pot)).compare(within) < 0, "within must be more than one coin");
  const needed = threshold(parameters, players);
  demand(
    BigInt(samples) === needed,
    `the promise needs ${needed.toLocaleString("en")} samples, and the terms draw ${samples.toLocaleString("en")}`,
  );
  demand(parameters.max_samples >= samples, "max_samples is below the samples that the promise needs");
}

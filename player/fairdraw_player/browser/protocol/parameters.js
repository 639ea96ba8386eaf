// The parameters of a run: their shapes, and which may go together.

import { demand } from "party/protocol/faults.js";
import { PROTOCOLS, formatOfFields, protocolOf, since } from "party/protocol/formats.js";
import { Fraction, powerOfTen } from "party/protocol/fraction.js";
import { exactly, flag, integer, list, matching, oneOf, orNull, text, where } from "party/protocol/json.js";
import { threshold } from "party/protocol/threshold.js";

const MOST_SEALED_NUMBERS = 150_000;
const LAST_SECOND_OF_9999 = 253_402_300_799;
const FRACTION = /^(0|-?[1-9]\d{0,319})(\/(?!1$)[1-9]\d{0,319})?$/;
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/u;

/** Whether a value is text that is not blank, and cannot reorder or break the words around it. */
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

const sealedShape = exactly({
  kind: oneOf("numbers", "probabilities"),
  questions: integer(1, MOST_SEALED_NUMBERS),
  numbers: integer(1, 1000),
});

/** Every parameter. A new one is a line here. */
const PARAMETERS = {
  protocol: oneOf(...Object.keys(PROTOCOLS)),
  rule: text,
  bound: oneOf("paper", "tight"),
  punish: oneOf("transient"),
  sense: oneOf("gain", "cost"),
  epsilon: odds,
  delta: odds,
  gamma: orNull(between(1, powerOfTen(305))),
  range: orNull(between(0, powerOfTen(305))),
  budget: oneOf(null),
  grinding_bits: orNull(integer(1, 256)),
  samples: integer(1, 1e9),
  max_samples: integer(1, 1e9),
  batch: oneOf(1),
  round_timeout_ms: timeout,
  join_timeout_ms: timeout,
  patience: integer(1, 1000),
  pot: orNull(matching(/^\d{1,30}(\.\d{1,18})?$/)),
  private: flag,
  evaluations: since(2, integer(2, 1e8)),
  worth: since(2, list(between(powerOfTen(41).times(-1), powerOfTen(41)), 2, 2)),
  within: since(
    2,
    fraction((x) => x.compare(0) > 0 && x.compare(powerOfTen(41)) <= 0),
  ),
  negative: since(2, oneOf("zero")),
  asynchronous: since(2, oneOf(true)),
  label: since(2, line(200)),
  currency: since(2, line(12)),
  closes: since(3, integer(1, LAST_SECOND_OF_9999)),
  sealed: since(3, sealedShape),
};

/** The earliest format that can hold these parameters. */
export function formatOfParameters(parameters) {
  return Math.max(formatOfFields(PARAMETERS, parameters), protocolOf(parameters).format);
}

/** The decimals of a payout: cents, or the pot's own last decimal place if that is finer. */
export const decimalPlaces = (pot) => Math.max(2, pot.split(".")[1]?.length ?? 0);

/** Throws `Malformed` unless the parameters are well formed, go together, and draw enough for their promise. */
export function checkParameters(parameters, players) {
  exactly(PARAMETERS)(parameters, "parameters");
  checkProtocol(parameters);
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

function checkProtocol(parameters) {
  const { protocol, rule, grinding_bits: bits, closes, asynchronous, sealed, pot, negative } = parameters;
  const { rules, takes, leastBits, redraws } = protocolOf(parameters);
  demand(rules.includes(rule), `the protocol ${protocol} does not take this rule`);
  for (const name of Object.values(PROTOCOLS).flatMap((other) => other.takes)) {
    demand(takes.includes(name) || !(name in parameters), `the protocol ${protocol} does not take ${name}`);
  }
  demand(
    bits === null ? redraws : bits >= leastBits,
    `the protocol ${protocol} needs grinding_bits of ${leastBits} or more`,
  );
  demand(!closes || asynchronous, "closes is only for an asynchronous run");
  demand(!sealed || sealed.questions * sealed.numbers <= MOST_SEALED_NUMBERS, "there are too many predictions to seal");
  demand(!(sealed && pot) || negative, "with sealed predictions, a share below zero must be paid nothing");
}

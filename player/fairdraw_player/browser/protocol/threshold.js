// The samples that a rule needs: "Stopping rules" in docs/protocol.md, for the protocol seeded.

import { Fraction, ln } from "party/protocol/fraction.js";

const ONE = Fraction.of(1);

export function threshold(parameters, players) {
  if (parameters.rule === "fixed") return BigInt(parameters.samples);
  if (parameters.rule === "stratified") return 1n;
  const ground = parameters.grinding_bits === null ? 0n : 1n << BigInt(parameters.grinding_bits);
  const seeds = Fraction.of(BigInt(players) + ground);
  const samples = factor(parameters)
    .times(ln(seeds.over(parameters.delta)))
    .ceil();
  return samples > 1n ? samples : 1n;
}

/** F(ε): the samples needed for each unit of ln(1/δ). */
function factor({ epsilon, gamma, sense, bound }) {
  const error = Fraction.of(epsilon);
  const squared = error.times(error);
  if (gamma === null) return ONE.over(squared.times(2));
  if (bound === "paper") {
    const constant = sense === "gain" ? Fraction.of(2) : error.times("2/3").plus(2);
    return constant.times(gamma).over(squared);
  }
  const fair = ONE.over(gamma);
  const tilted = fair.times(sense === "gain" ? ONE.minus(error) : ONE.plus(error));
  if (fair.compare(1) === 0 || tilted.compare(1) >= 0) return Fraction.of(0);
  const digits = 60 + 2 * String(Fraction.of(gamma).over(error).ceil()).length;
  const term = (q, p) => q.times(ln(q.over(p), digits));
  return ONE.over(term(tilted, fair).plus(term(ONE.minus(tilted), ONE.minus(fair))));
}

// What can be checked of an evaluator's report without the game, and the digest that a receipt signs.

import { fromBase64, hex } from "party/protocol/bytes.js";
import { demand } from "party/protocol/faults.js";
import { Fraction } from "party/protocol/fraction.js";
import {
  byCodePoint,
  canonical,
  digest,
  flag,
  having,
  list,
  matching,
  oneOf,
  optional,
  orNull,
  text,
  where,
} from "party/protocol/json.js";
import { namesOf } from "party/protocol/terms.js";

const number = orNull(where(Number.isFinite));
const money = optional(matching(/^-?\d{1,400}\.\d{2,18}$/));
const REPORT = having({
  status: oneOf("complete", "incomplete"),
  guarantee: having({ covers: list(text, 0, 1000), statement: text }),
  verdict: having({
    pay: flag,
    headline: text,
    cause: orNull(text),
    advice: orNull(text),
    warnings: list(text, 0, 100),
  }),
  players: list(
    having({ name: text, share: number, epsilon: number, margin: number, payout: money, payout_margin: money }),
    1,
    1000,
  ),
});

/** The report with its `covered` names, if it is about this closed chain and agrees with itself. */
export async function checkedResult(report, chain) {
  const { run, terms } = chain;
  demand(report?.run === run, "it is about another run");
  demand(
    report.head === hex(fromBase64(chain.head)),
    "it is about another record of this run than the one that you hold",
  );
  REPORT(report, "report");
  const { players, guarantee, verdict, status } = report;
  const names = namesOf(terms).sort(byCodePoint);
  demand(canonical(players.map(({ name }) => name).sort(byCodePoint)) === canonical(names), "it names other parties");
  const paid = players.filter(({ payout }) => payout !== undefined);
  if (paid.length) {
    const total = paid.reduce((sum, { payout }) => sum.plus(payout), Fraction.of(0));
    const { pot } = terms.parameters;
    demand(pot && paid.length === players.length && total.compare(pot) === 0, "its amounts do not add up to the pot");
  }
  const { rule, grinding_bits: grinding } = terms.parameters;
  const certified = players.filter(({ epsilon }) => epsilon !== null).map(({ name }) => name);
  const covered = rule === "fixed" ? certified : guarantee.covers;
  const isExact = rule === "stratified" && players.every(({ margin }) => margin === 0);
  const drew = chain.contributors.map((player) => terms.roster[player].name);
  const coversOnlyThose = covered.every((name) => drew.includes(name));
  demand(isExact || grinding || coversOnlyThose, "it promises something to a party that had no part in the draw");
  const isWhole = status === "complete" && names.every((name) => covered.includes(name));
  demand(isWhole || !verdict.pay, "it says to pay, though its own figures are not guaranteed for all");
  demand(
    report.result === (await resultDigest(status, covered, players)),
    "its figures are not those that it asks you to sign",
  );
  return { ...report, covered };
}

export function resultDigest(status, covered, players) {
  const amounts = players.toSorted((a, b) => byCodePoint(a.name, b.name)).map(amountOf);
  return digest({ status, covered: covered.toSorted(byCodePoint), amounts });
}

/** `toExponential` rounds the double's exact value, with ties away from 0. */
function amountOf({ payout, share }) {
  if (payout !== undefined) return payout;
  if (share === null) return null;
  return share === 0 ? "0" : share.toExponential(8);
}

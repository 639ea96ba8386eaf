// Holds an evaluator's report against the terms and the chain, and gives the digest that a receipt signs.
//
// The page cannot redo the sums, so the shares are the evaluator's word. All else in a report follows from the
// shares, the terms and the chain, and a report that contradicts any of them is refused.

import { fromBase64, hex } from "party/protocol/bytes.js";
import { demand } from "party/protocol/faults.js";
import { Fraction, powerOfTen } from "party/protocol/fraction.js";
import {
  byCodePoint,
  canonical,
  digest,
  flag,
  having,
  integer,
  list,
  matching,
  oneOf,
  optional,
  orNull,
  text,
  where,
} from "party/protocol/json.js";
import { decimalPlaces } from "party/protocol/parameters.js";
import { dissenters } from "party/protocol/receipts.js";
import { namesOf } from "party/protocol/terms.js";
import { TONES, judged } from "party/protocol/verdict.js";

/** Shares come as doubles, so sums of them are compared to within this part of their size. */
const SLACK = 1e-9;
const PIN_UNIT = 1e-12;

const number = where(Number.isFinite);
const bound = orNull(where((value) => Number.isFinite(value) && value >= 0));
const count = integer(0, Number.MAX_SAFE_INTEGER);
const PLAYER = having({
  name: text,
  share: number,
  withheld: count,
  absent: count,
  epsilon: bound,
  margin: bound,
  payout: optional(matching(/^-?\d{1,400}\.\d{2,18}$/)),
  payout_margin: optional(matching(/^\d{1,400}\.\d{2,18}$/)),
  why: optional(list(text, 0, 100)),
});
const REPORT = having({
  status: oneOf("complete", "incomplete"),
  total: number,
  measured: optional(list(having({ label: text, text }), 0, 1000)),
  guarantee: having({ covers: list(text, 0, 1000), statement: text }),
  verdict: having({
    pay: flag,
    tone: optional(oneOf(...TONES)),
    headline: text,
    draw: optional(orNull(text)),
    cause: orNull(text),
    advice: orNull(text),
    warnings: list(text, 0, 1000),
  }),
  players: list(PLAYER, 1, 1000),
});

/**
 * Returns the report of a chain that has a result, or throws `Malformed` with the reason to disbelieve it.
 * The report gains:
 *
 * - `inGame`: the names of the players of its game.
 * - `covered`: the names that its guarantee covers.
 * - `unprotected`: those of them whom the draw does not protect, and who are covered only if the evaluator is right
 *   that the shares are exact.
 * - `dissenters`: the names whose `receipts` sign something else.
 * - `tone`, `warnings` and `objections`, as `judged` gives them.
 */
export async function checkedResult(report, chain, game, receipts = []) {
  demand(report?.run === chain.run, "it is about another run");
  const head = hex(fromBase64(chain.head));
  demand(report.head === head, "it is about another record of this run than the one that you hold");
  REPORT(report, "report");
  const { players, guarantee, status } = report;
  const { terms } = chain;
  const certified = players.filter(({ epsilon }) => epsilon !== null).map(({ name }) => name);
  const covered = terms.parameters.rule === "fixed" ? certified : guarantee.covers;
  const unprotected = covered.filter((name) => !chain.isSurelyExact && !chain.protects(namesOf(terms).indexOf(name)));
  const inGame = chain.inGame.map((player) => terms.roster[player].name);
  const result = { ...report, inGame, covered, unprotected };
  for (const check of [checkParties, checkSources, checkShares, checkPayouts, checkCover, checkMargins])
    check(result, chain);
  const signed = await resultDigest(status, covered, players);
  demand(report.result === signed, "its figures are not those that it asks you to sign");
  result.dissenters = await dissenters(receipts, report, terms);
  return { ...result, ...judged(result, chain, game) };
}

/** The digest of a result, as under "Receipts" in docs/protocol.md. */
export function resultDigest(status, covered, players) {
  const amounts = players.toSorted((a, b) => byCodePoint(a.name, b.name)).map(signedAmount);
  return digest({ status, covered: covered.toSorted(byCodePoint), amounts });
}

/** A player's amount as a receipt spells it. `toExponential` rounds the double's exact value, with ties away from 0. */
function signedAmount({ payout, share }) {
  if (payout !== undefined) return payout;
  if (share === null) return null;
  return share === 0 ? "0" : share.toExponential(8);
}

const sum = (numbers) => numbers.reduce((total, one) => total + one, 0);
const sizeOf = (numbers) => sum(numbers.map(Math.abs));
const coinOf = (pot) => powerOfTen(-decimalPlaces(pot));

/** Against a report that adds or drops a party, or blames one for what the chain does not show. */
function checkParties({ players, inGame, covered }, { terms, draws }) {
  const names = namesOf(terms);
  const sorted = (some) => canonical(some.toSorted(byCodePoint));
  demand(sorted(players.map(({ name }) => name)) === sorted(names), "it names other parties");
  demand(sorted(covered) === sorted(inGame.filter((name) => covered.includes(name))), "it covers other parties");
  for (const { name, withheld, absent, share } of players) {
    demand(inGame.includes(name) || !share, "it gives a share to a party that opened no predictions");
    const times = (conduct) => draws.filter((draw) => draw[conduct].includes(names.indexOf(name))).length;
    demand(withheld === times("withheld"), "it is wrong about who did not open");
    demand(absent === times("absent"), "it is wrong about who did not commit");
  }
}

/** Against a report that passes the referee's word off as sealed. */
function checkSources({ outcomes }, { terms }) {
  demand(outcomes !== "sealed" || terms.seal, "it calls the outcomes sealed, and the terms seal none");
}

/** Against shares that do not sum to the game's total, which the pins fix where there are any. */
function checkShares({ players, total }, { terms: { pins } }) {
  const shares = players.map(({ share }) => share);
  const pinned = pins ? Number(BigInt(pins.at(-1).value) - BigInt(pins[0].value)) * PIN_UNIT : total;
  const isNear = (other) => Math.abs(sum(shares) - other) <= SLACK * sizeOf(shares);
  demand(isNear(total) && isNear(pinned), "its shares do not add up to the game's total");
}

/** Against amounts that are not the pot, split in proportion to the shares. */
function checkPayouts({ players, total }, { terms }) {
  const { pot, negative } = terms.parameters;
  const isDue = pot && total > 0;
  if (!isDue && players.every(({ payout }) => payout === undefined)) return;
  const isMoney = ({ payout }) => pot && payout?.split(".")[1].length === decimalPlaces(pot);
  const paid = () => players.reduce((total, { payout }) => total.plus(payout), Fraction.of(0));
  demand(players.every(isMoney) && paid().compare(pot) === 0, "its amounts do not add up to the pot");
  const isBelowZero = ({ payout }) => payout.startsWith("-");
  demand(!(negative && players.some(isBelowZero)), "it has an amount below zero, which the terms rule out");
  const weights = players.map(({ share }) => (negative ? Math.max(share, 0) : share));
  const rate = Number(pot) / sum(weights);
  // A total near zero magnifies the rounding of the shares.
  const slack = 10 ** -decimalPlaces(pot) + (SLACK * Math.abs(rate) * sizeOf(weights) ** 2) / Math.abs(sum(weights));
  const isItsPart = ({ payout }, at) => Math.abs(Number(payout) - rate * weights[at]) <= slack;
  demand(players.every(isItsPart), "its amounts are not in proportion to its shares");
}

/** Against a promise to a party whom the others could have steered against, and a verdict that outruns the promise. */
function checkCover({ players, inGame, covered, unprotected, evaluations, status, verdict }, { terms }) {
  const { rule, worth, evaluations: budget } = terms.parameters;
  // Shares are exact only if every coalition was valued, or all are worth the same.
  const canBeExact =
    rule === "stratified" && (Math.min(budget, evaluations) >= 2 ** inGame.length || worth[0] === worth[1]);
  const exact = players.filter(({ name, margin }) => inGame.includes(name) && margin === 0).length;
  const isExact = canBeExact && exact === inGame.length;
  demand(!unprotected.length || isExact, "it promises something to a party that had no part in the draw");
  demand(rule !== "stratified" || !exact || isExact, "it calls the shares exact, which this run cannot make them");
  const isWhole = status === "complete" && covered.length === inGame.length;
  demand(isWhole || !verdict.pay, "it says to pay, though its own figures are not guaranteed for all");
}

/**
 * Against a covered party with no margin, or with a wider one than a complete run may have, or a false one in
 * money.
 */
function checkMargins({ players, covered, status, total }, { terms }) {
  const { rule, epsilon, within, pot, negative } = terms.parameters;
  // Sealed predictions that are no better than the baseline have no payouts for `within` to be about.
  const isHeldToWithin = within && status === "complete" && !(pot && total <= 0);
  const isAtMost = (double, fraction) => double <= Fraction.of(fraction).toNumber() * (1 + SLACK);
  const isAsAgreed = ({ epsilon: certificate, margin, payout_margin: inMoney }) => {
    if (rule !== "stratified") return certificate !== null && (rule === "fixed" || isAtMost(certificate, epsilon));
    if (margin === null || !isHeldToWithin) return margin !== null;
    // A margin in money is rounded up to a coin.
    return pot ? inMoney !== undefined && coinOf(pot).plus(within).compare(inMoney) > 0 : isAtMost(margin, within);
  };
  const promised = players.filter(({ name }) => covered.includes(name));
  demand(promised.every(isAsAgreed), "it promises a party less than the terms do, and still calls it covered");
  // Where negative shares count as 0, a margin in money can be as small as the coin for rounding.
  const least = (margin) => 10 ** -decimalPlaces(pot) + (negative ? 0 : (Number(pot) * margin) / total);
  const isUnderstated = ({ margin, payout_margin: inMoney }) =>
    inMoney !== undefined && (!pot || Number(inMoney) < least(margin) * (1 - SLACK));
  demand(!players.some(isUnderstated), "its margins in money are narrower than its margins for the shares");
}

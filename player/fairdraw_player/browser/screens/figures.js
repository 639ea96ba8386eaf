// The amounts and margins in an evaluator's report.

import { bullets, h, note, p, quoted, table } from "party/screens/dom.js";
import { atMost, money, share } from "party/screens/words.js";

/** One party's amount and margin, and the evaluator's reasons for them. */
export function ownFigure(player, parameters) {
  const amount = h("p.amount", amountOf(player, parameters));
  return [
    h("div.own", p(headingOf(player, parameters)), amount, note(marginOf(player, parameters))),
    player.why?.length > 0 && [h("h2", "Why this amount"), bullets(...player.why)],
  ];
}

/** Every party's amount, from a checked report. */
export function everyone({ players, covered, inGame }, parameters) {
  const flagOf = (name) =>
    !covered.includes(name) && h("span.flag", inGame.includes(name) ? " not covered" : " left out");
  return table(
    ["Party", players[0].payout === undefined ? "Share" : "Amount"],
    players.map((player) => [[quoted(player.name), flagOf(player.name)], amountOf(player, parameters)]),
  );
}

function headingOf({ payout }, { sense }) {
  if (payout === undefined) return sense === "gain" ? "Your share" : "Your share of the cost";
  if (payout.startsWith("-"))
    return sense === "gain" ? "Your payout is below zero, so you pay in" : "Your part is below zero, so you are paid";
  return sense === "gain" ? "Your payout" : "You pay";
}

function amountOf(player, parameters) {
  if (player.payout !== undefined) return money(player.payout, parameters);
  return share(player.share);
}

/** A player's margin in words. Only the rule stratified has one on both sides. */
function marginOf(player, parameters) {
  const size = sizeOfMargin(player, parameters);
  if (!size) return "";
  if (parameters.rule === "stratified") return `Give or take ${size}`;
  return `At most ${size} ${parameters.sense === "gain" ? "below" : "above"} the fair figure`;
}

function sizeOfMargin({ payout, payout_margin: inMoney, margin, epsilon }, parameters) {
  if (payout !== undefined) return inMoney && money(inMoney, parameters);
  if (margin !== null) return atMost(margin);
  return epsilon !== null && `${atMost(100 * epsilon)}%`;
}

// The amounts and margins in an evaluator's report.

import { h, note, p, quoted } from "party/screens/dom.js";
import { atMost, money, share } from "party/screens/words.js";

export function ownFigure(player, parameters) {
  const amount = h("p.amount", amountOf(player, parameters));
  return h("div.own", p(headingOf(player, parameters)), amount, note(marginOf(player, parameters)));
}

export function everyone({ players, covered }, parameters) {
  const row = (player) =>
    h(
      "tr",
      h("th", { scope: "row" }, quoted(player.name), !covered.includes(player.name) && h("span.flag", " not covered")),
      h("td.figure", amountOf(player, parameters)),
    );
  const heading = players[0].payout === undefined ? "Share" : "Amount";
  return h(
    "table",
    h("thead", h("tr", h("th", { scope: "col" }, "Party"), h("th.figure", { scope: "col" }, heading))),
    h("tbody", players.map(row)),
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
  return player.share === null ? "None" : share(player.share);
}

/** Only the rule stratified has margins on both sides. */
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

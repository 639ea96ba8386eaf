// Lays out a closed run: the statement, with the reader's own amount before it and the rounds within it.

import { el, field, fill } from "fairdraw/dom.js";
import { money, number } from "fairdraw/format.js";

/**
 * Puts the cards about the draw into a statement.
 *
 * Whoever settles money wants the amounts, so then all that follows the signatures is folded away. In an experiment
 * with an attack, the rounds are the story and come first. Returns a function that unfolds what was folded.
 */
export function arrange(statement, { rounds, steps, isSettlement, wasAttacked }) {
  statement.lastElementChild.before(steps);
  if (wasAttacked && !isSettlement) statement.querySelector(".verdict").after(rounds);
  else steps.before(rounds);
  if (!isSettlement) return () => {};
  const rest = statement.querySelectorAll(".signatures ~ *");
  const folded = el("details.technical", {}, el("summary", {}, "How the draw went: rounds, charts and hashes"), [...rest]);
  statement.append(folded);
  return () => (folded.open = true);
}

/**
 * A card in which readers choose their party, and see its amount and the reasons for it. `chosen` is a roster number
 * or null, and `onChoice` is told of another.
 */
export function ownCard(report, roster, chosen, onChoice) {
  const body = el("div", { "aria-live": "polite" });
  const options = roster.map((name, at) => el("option", { value: at, selected: at === chosen }, name));
  const select = el("select", { onchange: choose }, el("option", { value: "", hidden: true }, "Choose…"), options);

  function show(player) {
    fill(body, player in roster && ownFigures(report, report.players.find(({ name }) => name === roster[player])));
  }

  function choose() {
    show(Number(select.value));
    onChoice(Number(select.value));
  }

  show(chosen);
  return el("section.card.own", { "aria-label": "Your amount" }, el("div.bar-of", {}, el("h2", {}, "Your amount"), field("You are", select)), body);
}

function ownFigures({ currency, verdict, sense, evaluations }, { payout, payout_margin: margin, share, why }) {
  const amount = payout == null ? (share == null ? "No share" : `A share of ${number(share)}`) : money(payout, currency);
  const bound = margin && (evaluations == null
    ? `At most ${money(margin, currency)} ${sense === "gain" ? "below" : "above"} the fair amount`
    : `Give or take ${money(margin, currency)}`);
  return [
    el("p.amount", {}, amount, " ", verdict.tone !== "good" && el(`span.tag.${verdict.tone}`, {}, "read the verdict before anyone pays")),
    bound && el("p.note", {}, bound),
    el("ul.why", {}, why.map((sentence) => el("li", {}, sentence))),
  ];
}

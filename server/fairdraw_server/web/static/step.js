// The parts of one step: what happened, what else could have, and who showed what.

import { el, fill, fold, table } from "fairdraw/dom.js";
import { capital, number } from "fairdraw/format.js";

const MOST_PLACES = 20;
const WHY_SHOWN =
  "A withheld value can be shown here because its player sent its opening with every bit inverted, as the built-in adversaries do. " +
  "That is no valid opening, but inverted again it matches the commitment. A cheater that stays silent shows nothing.";

function withholdersIn(step) {
  return step.moves.filter((move) => move.conduct === "withheld").map((move) => move.player);
}

/**
 * What a player gets: its share of the whole run if one step decides it, and else what the player adds in this
 * order.
 */
function amountOf(name, outcome, page) {
  return page.outcome.shares ? outcome?.shares?.[name] : outcome?.adds?.[outcome.order.indexOf(name)];
}

/** What happened in this step, and what it did to the followed player, in a sentence. */
export function story({ page, step, followed, sense }) {
  const [got, other] = [page.outcome, step.instead].map((outcome) => amountOf(followed, outcome, page));
  const placeIn = (outcome) => outcome.order.indexOf(followed) + 1;
  const whole = Boolean(page.outcome.shares);
  const subject = whole ? `the share of ${followed} is` : `${followed} ${sense === "gain" ? "gets" : "pays"}`;
  const fate = got == null ? `${followed} is in place ${placeIn(page.outcome)}` : `${subject} ${number(got, whole)}`;
  let words;
  if (!step.withholding) words = `Nobody withheld in this ${page.step_name}. In the end, ${fate}.`;
  else if (!step.instead) words = `${step.withholding}. What was withheld was never shown, so only its owner knows what would have happened. In the end, ${fate}.`;
  else if (got == null) words = `${step.withholding}, so ${fate} instead of ${placeIn(step.instead)}.`;
  else if (other == null) words = `${step.withholding}. In the end, ${fate}. The evaluator does not work out the alternative for a run this costly.`;
  else if (got === other) words = `${step.withholding}, but ${fate} either way.`;
  else words = `${step.withholding}, so ${fate} instead of ${number(other, whole)}.`;
  return el(step.withholding ? "p.story.bad" : "p.story", { role: "status" }, words);
}

/** A table of the followed player's share under each attempt, where one step decides the whole run. */
export function drawsTable({ page, step: current, followed }, steps) {
  if (!page.outcome.shares || page.total === 1) return null;
  const rows = steps.map((step, at) => {
    const share = amountOf(followed, step.withholding ? step.instead : page.outcome, page);
    const unknown = step.instead ? "not worked out" : "never shown";
    return el("tr", { "aria-current": String(step === current) },
      el("th", { scope: "row" }, `${capital(page.step_name)} ${at + 1}`),
      el("td", {}, step.withholding ?? "Everyone who committed opened, so this one counts"),
      el("td.figure", {}, share == null ? unknown : number(share, true)));
  });
  const draws = table("draws", ["Attempt", "What happened", el("th.figure", { scope: "col" }, "Share of ", el("bdi", {}, followed))], rows);
  return [draws, fold(draws, `${page.step_name}s`)];
}

/** The order that came out, beside the order had all opened. */
export function orders({ page, step, followed, sample }) {
  if (!page.outcome.order.length) return null;
  const withholders = withholdersIn(step);

  function order(title, { order: names, adds }) {
    const row = (at) =>
      el(`tr.${names[at] === followed ? "followed" : ""}.${withholders.includes(names[at]) ? "withheld" : ""}`, {},
        el("td", {}, at + 1), el("th", { scope: "row" }, el("bdi", {}, names[at])), adds && el("td.figure", {}, number(adds[at])));
    const body = el("tbody");
    // Of a long order, only the ends and the places around those who matter, until it is unfolded.
    const marks = [0, names.length - 1, ...[followed, ...withholders].map((name) => names.indexOf(name))];
    const near = (at) => names.length <= MOST_PLACES || marks.some((mark) => Math.abs(mark - at) <= 2);
    const unfold = () => body.replaceChildren(...names.map((_, at) => row(at)));
    const gap = () => el("tr", {}, el("td", { colspan: 3 }, el("button.gap", { onclick: unfold, "aria-label": "Show every place" }, "⋯")));
    body.append(...names.flatMap((_, at) => (near(at) ? row(at) : near(at - 1) ? gap() : [])));
    const drawn = table("order", ["#", "Player", ...(adds ? [el("th.figure", { scope: "col" }, "Adds")] : [])], []);
    drawn.tBodies[0].replaceWith(body);
    drawn.createCaption().append(title);
    return drawn;
  }

  const partly = step.instead && step.would_have.length < step.instead.order.length;
  return [
    page.outcome.shares && el("h3", {}, `Sample ${number(sample + 1)}`),
    el("div.orders", {}, order("As it came out", page.outcome), step.instead && order("Had all opened", step.instead)),
    el("p.note", {},
      page.outcome.adds && "Each player adds something to those before it. Its share is the mean of that over all the orders. ",
      partly && `Had all opened, the places after ${step.would_have.length} would still have had to be drawn. Those players are shown in the order that they really took.`),
  ];
}

/** The step's two rounds, with each player's commitment and value. */
export function howItWasDrawn({ page, step }) {
  const spell = (value) => (page.notation === "hex" ? value.map((byte) => byte.toString(16).padStart(2, "0")).join("") : value.join(" "));
  const long = (text, more) => (text.length <= 12 ? el("code", {}, text) : el("details", {}, el("summary", {}, text), more));
  const row = (move) =>
    el(`tr.${move.conduct}`, {},
      el("th", { scope: "row" }, el("bdi", {}, move.player), " ", move.conduct !== "opened" && el(`span.tag.${move.conduct === "withheld" ? "bad" : ""}`, {}, move.conduct),
        move.why && el("span.note", {}, move.why)),
      el("td", {}, move.commitment && long(move.commitment, howToCheck(move))),
      el("td", {}, move.value ? long(spell(move.value)) : move.commitment && el("span.note", {}, move.conduct === "opened" || move.nonce ? "too long to show" : "never shown")));
  const shown = step.moves.filter(({ conduct }, at) => at < MOST_PLACES || conduct === "withheld");
  const moves = table("moves", ["Player", "Commitment", "Value"], shown.map(row));

  function showAll({ target }) {
    fill(moves.tBodies[0], step.moves.map(row));
    target.remove();
  }

  return [
    el("h3", {}, "How it was drawn"),
    el("ol.how", {},
      el("li", {}, el("strong", {}, `Round ${number(step.round)}, commit. `), `Each player commits to ${page.secret}, by a hash that hides it and cannot be changed.`),
      el("li", {}, el("strong", {}, `Round ${number(step.round + 1)}, open. `), "Each shows its value. Whoever waits for the others knows the result first, and can refuse it by withholding."),
      el("li", {}, el("strong", {}, "Combine. "), page.combining)),
    step.moves.some((move) => move.conduct === "withheld" && move.value) && el("p", {}, WHY_SHOWN),
    step.moves.some((move) => move.preimage) && el("p.note", {}, "Unfold a commitment to see its nonce, and a command that recomputes it."),
    moves,
    shown.length < step.moves.length && el("button.more", { onclick: showAll }, `Show all ${step.moves.length} players`),
  ];
}

/** What it takes to check a commitment by hand, if its value was ever shown. */
function howToCheck({ nonce, preimage }) {
  if (!preimage) return null;
  return el("dl.opening", {},
    el("dt", {}, "Nonce, which keeps the value from being guessed"), el("dd", {}, el("code", {}, nonce)),
    el("dt", {}, "This gives the commitment"), el("dd", {}, el("code", {}, `echo ${preimage} | xxd -r -p | sha256sum`)));
}

// Steps through one sample, from the step in which a withholding did the most harm.

import { failure, json } from "fairdraw/api.js";
import { el, field, fill, loading, playerSelect } from "fairdraw/dom.js";
import { capital, number } from "fairdraw/format.js";
import { drawsTable, howItWasDrawn, orders, story } from "fairdraw/step.js";

const MOST_TRIES = 6;

/**
 * Returns the step-through's `card`, and `show`, which brings it into view at a sample counted from 0.
 * `linked` is the sample that the address names, counted from 1.
 */
export function stepThrough(path, report, linked, signal) {
  const card = el("section.card.steps", { "aria-label": "Step through the draw", hidden: true });
  let choose = null;
  async function start() {
    try {
      const history = await json(`${path}/history`, { signal });
      if (!history.convergence.length) return;
      card.hidden = false;
      choose = stepper(card, path, history, report, signal);
      await choose(linked ? linked - 1 : await tellingSample(path, history.violated, signal));
      if (linked) card.scrollIntoView();
    } catch (error) {
      card.hidden = false;
      fill(card, failure(error, start));
    }
  }
  async function show(sample) {
    await choose?.(sample);
    card.scrollIntoView();
  }
  start();
  return { card, show };
}

/** The sample to start at: of the first few with a violation, one that hit the run's victim. Not every one does. */
async function tellingSample(path, violated, signal) {
  for (const sample of violated.slice(0, MOST_TRIES)) {
    const { victim, loser, steps } = await json(`${path}/samples/${sample}/steps`, { signal });
    if (!victim || loser === victim || steps.some((step) => step.withholding && !step.instead)) return sample;
  }
  return violated[0] ?? 0;
}

/** Fills the card, and returns the function that shows a sample. */
function stepper(card, path, history, report, signal) {
  const samples = report.evaluations == null ? history.convergence.at(-1).samples : 0;
  const input = el("input", { type: "number", min: 1, max: samples, required: true });
  const link = el("a.button", {}, "Link to this sample");
  const [body, place, follow] = [el("div", {}, loading("Reading the blocks…")), el("h3"), el("span")];
  const back = el("button", { hidden: true, onclick: () => at > 0 && go(at - 1) }, "Back");
  const next = el("button", { hidden: true, onclick: () => at < page.total - 1 && go(at + 1) }, "Next");
  let [sample, page, steps, at, followed, asked] = [0, null, [], 0, null, 0];

  function choose(index) {
    [sample, steps, followed] = [index, [], null];
    input.value = index + 1;
    link.href = `#/${path}/samples/${index + 1}`;
    return go(null);
  }

  /** Shows a step of the sample, or for null the one that the evaluator finds most telling. */
  async function go(wanted) {
    const mine = ++asked;
    try {
      while (!steps[wanted]) {
        if (!steps.length) fill(body, loading("Reading the blocks…"));
        const answer = await json(`${path}/samples/${sample}/steps?start=${wanted ?? 0}`, { signal });
        if (mine !== asked) return;
        page = answer;
        page.steps.forEach((step, offset) => (steps[(wanted ?? 0) + offset] = step));
        wanted ??= page.focus;
      }
      at = wanted;
      if (followed == null) {
        followed = page.loser ?? page.victim ?? report.players.find((player) => !player.withheld)?.name ?? history.players[0];
        fill(follow, field("Follow", playerSelect(history.players, followed, switchTo)));
      }
      draw();
    } catch (error) {
      const missing = error.code === "not-found" || error.code === "bad-input";
      fill(body, missing ? el("p", { role: "alert" }, `This run has no sample ${number(sample + 1)}.`) : failure(error, () => go(wanted)));
    }
  }

  function switchTo(name) {
    followed = name;
    draw();
  }

  function draw() {
    // Unlike `disabled`, this keeps the keyboard's focus.
    back.ariaDisabled = at === 0;
    next.ariaDisabled = at === page.total - 1;
    fill(place, page.outcome.shares || page.total > 1 ? `${capital(page.step_name)} ${at + 1} of ${page.total}` : `Sample ${number(sample + 1)}`);
    back.hidden = next.hidden = page.total === 1;
    const view = { page, step: steps[at], followed, sense: report.sense, sample };
    fill(body, el("p.game", {}, page.game), story(view), drawsTable(view, steps), orders(view), howItWasDrawn(view));
  }

  function show(index) {
    choose(index);
    window.history.replaceState(null, "", link.href);
  }

  function submit(event) {
    event.preventDefault();
    show(input.valueAsNumber - 1);
  }

  const { violated } = history;
  const nextViolated = () => show(violated.find((index) => index > sample) ?? violated[0]);
  fill(card,
    el("h2", {}, card.ariaLabel),
    samples > 0 && el("form.controls", { onsubmit: submit },
      field(`Sample, of ${number(samples)}`, input),
      el("button", {}, "Show"),
      violated.length > 1 && el("button", { type: "button", onclick: nextViolated }, "Next with a violation"),
      link),
    el("div.bar-of.stepper", {}, place, el("div.actions", {}, follow, back, next)),
    body);
  return choose;
}

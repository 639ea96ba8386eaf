// Steps through one sample: the commitments, the openings, and what withholding changed.

import { failure, json } from "fairdraw/api.js";
import { card, el, field, fill, firstRows, loading, playerSelect } from "fairdraw/dom.js";
import { listed, number } from "fairdraw/format.js";

const STAGES = ["Commit", "Open", "Result"];

export function stepThroughCard(path, history, signal) {
  const redraws = history.lane_name !== "sample";
  const samples = history.convergence.at(-1).samples;
  const body = el("div");
  const input = el("input", { type: "number", min: 1, max: samples, required: true });
  const back = el("button", { onclick: () => go(frame - 1) }, "Back");
  const next = el("button.primary", { onclick: () => go(frame + 1) }, "Next");
  const stages = el("ol.stages");
  // A frame is one stage of one step.
  let [sample, frame, steps, total, secret, followed] = [0, 0, [], 1, null, null];

  function choose(index) {
    [sample, frame, steps, total] = [index, 0, [], 1];
    input.value = index + 1;
    go(0);
  }

  async function go(wanted) {
    if (wanted < 0 || wanted >= STAGES.length * total) return;
    const [at, asked] = [Math.floor(wanted / STAGES.length), steps];
    try {
      if (at >= steps.length) {
        fill(body, loading("Reading the blocks…"));
        const page = await json(`${path}/samples/${sample}/steps?start=${at}`, { signal });
        if (asked !== steps) return;
        [steps, total, secret] = [[...steps, ...page.steps], page.total, page.secret];
      }
      frame = wanted;
      draw();
    } catch (error) {
      fill(body, failure(error, () => go(wanted)));
    }
  }

  function draw() {
    const [at, stage] = [Math.floor(frame / STAGES.length), frame % STAGES.length];
    const step = steps[at];
    // Unlike `disabled`, this keeps the keyboard's focus.
    back.ariaDisabled = frame === 0;
    next.ariaDisabled = frame === STAGES.length * total - 1;
    fill(stages,
      total > 1 && el("li.note", {}, `${redraws ? "Draw" : "Step"} ${at + 1} of ${total}`),
      STAGES.map((name, each) => el("li.tag", { "aria-current": each === stage && "step" }, `${each + 1} ${name}`)));
    fill(body, stage < 2 ? moves(step, stage === 1, secret) : result(step));
  }

  function result(step) {
    const orders = el("div");
    function follow(name) {
      followed = name;
      fill(orders, outcome(step, name, redraws));
    }
    follow(followed ?? step.order[0] ?? history.players[0]);
    return [orders, field("Follow", playerSelect(history.players, followed, follow))];
  }

  function submit(event) {
    event.preventDefault();
    choose(input.valueAsNumber - 1);
  }

  const { violated } = history;
  const nextViolated = () => choose(violated.find((index) => index > sample) ?? violated[0]);
  choose(violated[0] ?? 0);
  return card("Step through a sample",
    el("form.controls", { onsubmit: submit },
      field(`Sample, of ${number(samples)}`, input),
      el("button", {}, "Show"),
      violated.length > 1 && el("button", { type: "button", onclick: nextViolated }, "Next with a violation")),
    el("div.controls.stepper", {}, stages, el("div.actions", {}, back, next)),
    body);
}

function withholdersIn(step) {
  return step.moves.filter((move) => move.conduct === "withheld").map((move) => move.player);
}

function moves(step, opening, secret) {
  const spell = (value) => (secret.endsWith("bytes") ? value.map((byte) => byte.toString(16).padStart(2, "0")).join("") : value.join(" "));
  const withholders = withholdersIn(step);

  function shown(move) {
    if (move.conduct === "absent") return el("span.tag", {}, "absent");
    if (!opening) return el("span.note", {}, "sealed");
    return [move.conduct === "withheld" && el("span.tag.bad", {}, "withheld"), move.value && el("code", {}, spell(move.value))];
  }

  const row = (move) =>
    el(opening ? `tr.${move.conduct}` : "tr", {},
      el("th", { scope: "row" }, el("bdi", {}, move.player)),
      el("td", {}, el("code", { title: move.commitment }, move.commitment ?? "")),
      el("td", {}, shown(move)));

  const story = !opening
    ? `Round ${number(step.round)}: each player commits to ${secret}, by a hash that hides it and cannot be changed.`
    : withholders.length
      ? `Round ${number(step.round + 1)}: ${listed(withholders)} withheld. Whoever waits for the others' openings knows the result first, and can refuse it.`
      : `Round ${number(step.round + 1)}: everyone who committed opened.`;
  const rows = el("tbody");
  const more = firstRows(rows, step.moves, row, "players");
  const headings = ["Player", "Commitment", "Opening"].map((name) => el("th", { scope: "col" }, name));
  return [el("p", { role: "status" }, story), el("table.moves", {}, el("thead", {}, el("tr", {}, headings)), rows), more];
}

function outcome(step, followed, redraws) {
  const withholders = new Set(withholdersIn(step));
  const chip = (name, at) =>
    el(`li.chip.${name === followed ? "followed" : ""}.${withholders.has(name) ? "withheld" : ""}`, {}, el("small", {}, at + 1), el("bdi", {}, name));
  const order = (title, names) => [el("h3", {}, title), el("ol.chips", { "aria-label": title }, names.map(chip))];
  const place = (names) => (names.includes(followed) ? `in place ${names.indexOf(followed) + 1}` : "not placed yet");

  let story = redraws && !step.order.length ? "The seed is thrown away, and the withholders draw no more." : `${followed} is ${place(step.order)}.`;
  if (!withholders.size) story += " Nobody withheld.";
  else if (step.would_have) story += ` Had everyone opened, ${followed} would be ${place(step.would_have)}.`;
  else story += " A withheld value was never shown, so only its owner knows what would have happened.";
  return [
    el("p", { role: "status" }, story),
    step.order.length > 0 && order("The order that resulted", step.order),
    withholders.size > 0 && step.would_have && order("The order that would have", step.would_have),
  ];
}

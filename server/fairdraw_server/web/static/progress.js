// What the ledger says of a run that has no result yet.

import { card, el } from "fairdraw/dom.js";
import { counted, date, listed, money, number } from "fairdraw/format.js";

export function nameOf(status) {
  return status.label ?? `Run ${status.run.slice(0, 8)}`;
}

/** Whether the run is closed, and waits for no custodian or referee. */
export function hasResult(status) {
  return status.state === "closed" && !((status.custodian || status.referee) && status.samples && !status.attested);
}

/** Where a run with no result stands, as a tone, a word and a sentence. */
export function stateOf(status) {
  if (status.state === "halted") return ["bad", "Halted", "The ledger cannot store blocks. The run goes on when it is started again."];
  if (status.state === "closed" && status.referee) {
    return ["warn", "Waiting for the referee", `The predictions are open. There are no shares until ${status.referee} has signed the outcomes.`];
  }
  if (status.state === "closed") {
    return ["warn", "Waiting for the custodian", `The draw has ended. There are no shares until ${status.custodian} has signed the coalitions' values.`];
  }
  if (status.state === "joining") return ["busy", "Joining", `${status.joined.length} of ${counted(status.players.length, "player")} joined.`];
  if (status.paused) return ["warn", "Paused", "No player is connected, or none answers. The run goes on when one is back."];
  return ["busy", "Running", progressOf(status)];
}

function progressOf(status) {
  const [awaited, all] = [status.waiting_for.length, status.players.length];
  if (status.asynchronous && status.round === 1) return `${all - awaited} of ${counted(all, "player")} have committed.`;
  const samples = drawsInSteps(status) ? `: ${number(status.samples)} of ${counted(status.target, "sample")} drawn` : "";
  return `Round ${number(status.round)} (${status.phase})${samples}.`;
}

function waiting(status) {
  const until = status.deadline ? `, until ${date(status.deadline)}.` : ". No deadline is running.";
  return `Waiting for ${listed(status.waiting_for)} to ${status.phase === "start" ? "join" : status.phase}${until}`;
}

/** Whether samples are drawn round by round. A run that needs only a seed has nothing to count. */
function drawsInSteps(status) {
  return status.target > 1 && !status.asynchronous;
}

/** The cards of a run with no result: its progress, its facts and its players. */
export function liveCards(status) {
  const [tone, word, explanation] = stateOf(status);
  const [joined, awaited, open] = [new Set(status.joined), new Set(status.waiting_for), status.state !== "closed"];

  function chip(name) {
    // The players of an asynchronous run come and go, so a connection means nothing.
    const away = open && !status.asynchronous && !joined.has(name);
    const done = status.asynchronous ? status.round === 1 && "committed" : "joined";
    const state = away ? "not connected" : awaited.has(name) ? "awaited" : open && done;
    return el(`li.chip.${away ? "absent" : ""}.${awaited.has(name) ? "awaited" : ""}`, {}, el("bdi", {}, name), state && el("small", {}, state));
  }

  const facts = {
    Pot: status.pot && money(status.pot, status.currency),
    Custodian: status.custodian,
    Referee: status.referee,
    "Commitments close": status.closes && date(status.closes),
    Protocol: status.protocol,
    Created: date(status.created),
  };
  const line = status.state === "running" && drawsInSteps(status) && !status.paused ? "p.fleeting" : "p";
  return [
    el(`section.verdict.${tone}`, { "aria-label": "Progress" },
      el("h2", {}, word),
      el(line, {}, explanation),
      open && tone !== "busy" && el("p", {}, progressOf(status)),
      open && el(line, {}, awaited.size > 0 && waiting(status)),
      open && drawsInSteps(status) && el("progress", { max: status.target, value: status.samples, "aria-label": "Samples drawn" })),
    el("dl.facts.card", {}, Object.entries(facts).map(([name, fact]) => fact ? el("div", {}, el("dt", {}, name), el("dd", {}, el("bdi", {}, fact))) : null)),
    card("Players", el("ul.chips", {}, status.players.map(chip))),
  ];
}

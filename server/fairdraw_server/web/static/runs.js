// The list of runs, and what the ledger says of one in progress.

import { poll } from "fairdraw/api.js";
import { banner, card, el, fill, loading } from "fairdraw/dom.js";
import { counted, listed, number } from "fairdraw/format.js";

const PAGE = 25;
const STATES = { joining: ["Joining", "warn"], running: ["Running", "good"], closed: ["Ended", ""], halted: ["Halted", "bad"] };

export async function showRuns(view, signal, start = "0") {
  const body = el("div", {}, loading("Loading the runs…"));
  fill(view, el("div.heading", {}, el("h1", {}, "Runs")), body);
  await poll(`runs?start=${start}&limit=${PAGE}`, signal, (page) => {
    // Redrawing must not throw a keyboard user back to the top.
    const focused = body.contains(document.activeElement) && document.activeElement.getAttribute("href");
    fill(body, page.runs.length ? el("ul.runs.card", {}, page.runs.map(runRow)) : noRuns(),
      el("div.actions", {},
        start > 0 && el("a.button", { href: `#/from/${Math.max(0, start - PAGE)}` }, "Newer"),
        page.next != null && el("a.button", { href: `#/from/${page.next}` }, "Older")));
    [...body.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus();
  }, (problem) => fill(body, problem));
}

export function stateTag(status) {
  const [label, tone] = STATES[status.state];
  return el(`span.tag.${tone}`, {}, label);
}

export function liveCards(status) {
  const [joined, awaited] = [new Set(status.joined), new Set(status.waiting_for)];
  const chip = (name) => {
    const [state, tone] = !joined.has(name) ? ["not connected", "absent"] : awaited.has(name) ? ["awaited", "awaited"] : ["joined", ""];
    return el(`li.chip.${tone}`, {}, el("bdi", {}, name), el("small", {}, state));
  };
  const stage = status.state === "joining"
    ? `${joined.size} of ${counted(status.players.length, "player")} joined.`
    : `Round ${number(status.round)} (${status.phase}): ${number(status.samples)} of ${counted(status.target, "sample")} drawn.`;
  return [
    status.state === "halted" && banner("bad", "Halted.", "The ledger cannot store blocks. The run goes on when it is started again."),
    card("Progress",
      el("p.statement.none", {}, stage),
      el("progress", { max: status.target, value: status.samples, "aria-label": "Samples drawn" }),
      awaited.size > 0 && el("p", {}, `Waiting for ${listed(status.waiting_for)}.`)),
    card("Players", el("ul.chips", {}, status.players.map(chip))),
  ];
}

function runRow(status) {
  const ended = status.state === "closed";
  return el("li", {}, el("a", { href: `#/runs/${status.run}` },
    el("code", {}, status.run.slice(0, 8)),
    el("span", {}, stateTag(status)),
    el("span.who", {}, listed(status.players, 3)),
    el("span.note", {}, `${status.protocol} · ${ended ? "" : `${number(status.samples)} of `}${counted(status.target, "sample")}`),
    el("time.note", { datetime: status.created }, new Date(status.created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }))));
}

function noRuns() {
  return el("div.card.empty", {},
    el("h2", {}, "No runs yet"),
    el("p", {}, "Make one with ", el("code", {}, "fairdraw create"), ", and it appears here."),
    el("p", {}, "If you have a transcript, ", el("a", { href: "#/verify" }, "verify it"), "."));
}

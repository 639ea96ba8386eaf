// A verified run's result. The page and report.html both show it.

import { convergenceCard, withholdingCard } from "fairdraw/charts.js";
import { card, el } from "fairdraw/dom.js";
import { number } from "fairdraw/format.js";
import { sharesCard } from "fairdraw/shares.js";

export function runHeading(run, ...beside) {
  return el("div.heading", {},
    el("div", {}, el("h1", {}, `Run ${run.slice(0, 8)}`), el("code.id", {}, run)),
    el("div.actions", {}, beside));
}

export function resultCards(report, history) {
  return [
    guaranteeCard(report),
    sharesCard(report),
    history && [convergenceCard(report, history), withholdingCard(history)],
  ];
}

function guaranteeCard(report) {
  const facts = {
    [`Total ${report.sense}`]: number(report.total),
    Samples: number(report.samples),
    Rounds: number(report.rounds),
    Violations: number(report.violations),
    Protocol: report.protocol,
    Rule: report.rule,
    Status: report.status,
  };
  return card("Guarantee",
    el(report.guarantee.kind === "none" ? "p.statement.none" : "p.statement", {}, report.guarantee.statement),
    report.notes.map((note) => el("p.note", {}, note)),
    el("dl.facts", {}, Object.entries(facts).map(([name, fact]) => el("div", {}, el("dt", {}, name), el("dd", {}, fact)))));
}

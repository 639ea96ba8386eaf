// A run over time: how the shares converged, and who withheld when.

import { card, el, field, fill, firstRows, playerSelect, svg } from "fairdraw/dom.js";
import { counted, number } from "fairdraw/format.js";

const COLOURS = 5;

export function convergenceCard(report, history) {
  const points = history.convergence;
  if (points.length < 2) return null;
  const final = points.at(-1).shares;
  const bySize = [...history.players.keys()].sort((a, b) => Math.abs(final[b]) - Math.abs(final[a]));
  const chart = el("div.chart");
  const legend = el("ul.legend");
  let followed = bySize[0];

  function draw() {
    const coloured = bySize.slice(0, COLOURS);
    if (!coloured.includes(followed)) coloured[COLOURS - 1] = followed;
    const name = history.players[followed];
    const { exact } = report.players.find((player) => player.name === name);
    fill(chart, lineChart(points, chart.clientWidth, coloured, followed, exact));
    fill(legend,
      coloured.map((player, colour) => el(`li.series-${colour}`, {}, el("bdi", {}, history.players[player]))),
      bySize.length > COLOURS && el("li", {}, "the others"),
      exact != null && el("li.exact", {}, "exact value of ", el("bdi", {}, name)));
  }

  function follow(name) {
    followed = history.players.indexOf(name);
    draw();
  }

  new ResizeObserver(draw).observe(chart);
  return card("Convergence",
    el("div.controls", {},
      el("p.note", {}, "Each share, as the samples came in."),
      field("Highlight", playerSelect(history.players, history.players[followed], follow))),
    chart, legend);
}

function lineChart(points, width, coloured, followed, exact) {
  const [height, left, right, top, bottom] = [240, 52, 16, 8, 26];
  const samples = points.at(-1).samples;
  // The first few samples swing widely, and would flatten the rest.
  const steady = points.filter((point) => point.samples >= Math.sqrt(samples));
  const levels = roundLevels(
    Math.min(0, exact ?? 0, ...steady.map((point) => Math.min(...point.shares))),
    Math.max(0, exact ?? 0, ...steady.map((point) => Math.max(...point.shares))));
  const [low, high] = [levels[0], levels.at(-1)];
  const x = (count) => left + ((width - left - right) * Math.log(count)) / Math.log(samples);
  const y = (share) => top + ((height - top - bottom) * (high - share)) / (high - low);
  const rule = (kind, level) => svg(`line.${kind}`, { x1: left, x2: width - right, y1: y(level), y2: y(level) });
  const line = (player, classes) => svg(`polyline.${classes}`, {
    points: points.map((point) => `${x(point.samples).toFixed(1)},${y(point.shares[player]).toFixed(1)}`).join(" "),
  });
  const brief = (value) => (Math.abs(value) < 1e4 ? number(value, 3) : value.toLocaleString("en", { notation: "compact" }));
  const decades = Array.from({ length: Math.floor(Math.log10(samples)) + 1 }, (_, power) => 10 ** power);

  return svg("svg", { width, height, role: "img", "aria-label": `Shares over ${counted(samples, "sample")}` },
    levels.map((level) => [rule("grid", level), svg("text.level", { x: left - 8, y: y(level) }, brief(level))]),
    decades.map((count) => svg("text", { x: x(count), y: height - 6 }, brief(count))),
    // An inner frame clips the lines that leave the scale.
    svg("svg", { width, height: height - bottom + 2 },
      [...points[0].shares.keys()].filter((player) => !coloured.includes(player)).map((player) => line(player, "")),
      coloured.map((player, colour) => line(player, `series-${colour}.${player === followed ? "followed" : ""}`)).reverse()),
    exact != null && rule("exact", exact));
}

/** A few round numbers that enclose the range. */
function roundLevels(low, high) {
  const rough = (high - low || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.max(1, Math.ceil(high / step) - first) + 1 }, (_, at) => (first + at) * step);
}

export function withholdingCard(history) {
  const rows = history.players
    .filter((name) => Object.hasOwn(history.withheld, name))
    .map((name) => [name, history.withheld[name]]);
  if (!rows.length) return card("Who withheld, and when", el("p", {}, "Nobody withheld an opening."));
  const unit = history.lane_name;
  const most = Math.max(...rows.map(([, counts]) => Math.max(...counts)));

  function cell(count, at) {
    const [first, last] = [at * history.span + 1, Math.min(history.lanes, (at + 1) * history.span)];
    const when = first === last ? `${unit} ${number(first)}` : `${unit}s ${number(first)} to ${number(last)}`;
    return count ? el("i.hit", { title: `${number(count)} in ${when}`, style: { opacity: 0.4 + (0.6 * count) / most } }) : el("i");
  }

  const row = ([name, counts]) =>
    el("li", {}, el("bdi", {}, name), el("div.strip", { "aria-hidden": "true" }, counts.map(cell)),
      el("span.figure", {}, number(counts.reduce((sum, count) => sum + count))));

  const list = el("ul.withholding");
  const more = firstRows(list, rows, row, "withholders");
  list.prepend(el("li.note", {}, el("span"), el("div.ends", {}, el("span", {}, `${unit} 1`), el("span", {}, number(history.lanes))), el("span.figure", {}, "times")));
  return card("Who withheld, and when", list, more,
    el("p.note", {}, "To withhold is to commit and then not open. A transcript cannot tell a cheater from a player that was slow or censored."));
}

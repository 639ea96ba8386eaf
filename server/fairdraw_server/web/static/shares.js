// The table of shares, with a bar for each player.

import { card, el, firstRows } from "fairdraw/dom.js";
import { certificate, money, number } from "fairdraw/format.js";

export function sharesCard(report) {
  const { players, sense } = report;
  const covered = new Set(report.guarantee.covers);
  const has = (key) => players.some((player) => player[key] != null);
  const columns = [
    [sense === "gain" ? "Share" : "Cost", true, (player) => number(player.share)],
    ["Exact", has("exact"), (player) => number(player.exact)],
    ["Fair share is within", has("interval"), (player) => player.interval?.map((end) => number(end, 4)).join(" to ") ?? "–"],
    ["Payout", has("payout"), (player) => money(player.payout)],
    ["Certificate", true, (player) => certificate(player, sense)],
  ].filter(([, shown]) => shown);
  const place = scaleOf(players);

  const row = (player) =>
    el("tr", {},
      el("th", { scope: "row" },
        el("bdi", {}, player.name),
        covered.size > 0 && !covered.has(player.name) && el("span.tag.warn", {}, "not covered"),
        player.withheld > 0 && el("span.tag.bad", {}, `withheld ${number(player.withheld)}`),
        player.absent > 0 && el("span.tag", {}, `absent ${number(player.absent)}`)),
      el("td.plot", {}, bar(player, place)),
      columns.map(([label, , cell]) => el("td.figure", { "data-label": label }, cell(player))));

  const body = el("tbody");
  const more = firstRows(body, players, row, "players");
  const headings = columns.map(([label]) => el("th.figure", { scope: "col" }, label));
  return card("Shares",
    el("table.shares", {}, el("thead", {}, el("tr", {}, el("th", { scope: "col" }, "Player"), el("td"), headings)), body),
    more,
    el("p.note", {},
      has("exact") && "The tick on a bar marks the exact Shapley value. ",
      "A certificate compares a player's share with its fair share, the Shapley value. ",
      "It holds if that player followed the protocol."));
}

/** From a value to a percentage of the bar's width. Zero is always on the scale. */
function scaleOf(players) {
  const values = players.flatMap((player) => [player.share ?? 0, player.exact ?? 0]);
  const low = Math.min(0, ...values);
  const width = Math.max(0, ...values) - low || 1;
  return (value) => (100 * (value - low)) / width;
}

function bar(player, place) {
  const [from, to] = [place(0), place(player.share ?? 0)].sort((a, b) => a - b);
  return el("div.track", { "aria-hidden": "true" },
    el(player.share < 0 ? "div.bar.negative" : "div.bar", { style: { left: `${from}%`, width: `${to - from}%` } }),
    player.exact != null && el("div.tick", { style: { left: `${place(player.exact)}%` } }));
}

// A game's document in plain words. The page does no arithmetic on it, and only shows what it says.

import { Fraction } from "party/protocol/fraction.js";
import { h, more, note, p, quoted } from "party/screens/dom.js";
import { count, decimal, listed } from "party/screens/words.js";

const MOST_ROWS = 64;
const UNKNOWN = () => [
  p("A group's value follows a rule that this page cannot put into words. Ask the organiser to explain it."),
];

/** For each kind: what a group of parties is worth, or costs. */
const KINDS = new Map(
  Object.entries({
    table: ({ players, values, unit }) => [
      p("The organiser has listed a value for every group."),
      figures(["Group", "Value"], values.length, (mask) => [
        listed(players.filter((_, index) => mask & (1 << index))) || "Nobody",
        Fraction.of(unit).times(values[mask]),
      ]),
    ],
    synergy: ({ players, edges }) => [
      p(
        "The organiser has listed amounts that belong to one party, or to several together. A group's value is the sum of those for which it has everyone.",
      ),
      figures(["Parties", "Amount"], edges.length, (row) => [
        listed(edges[row].members.map((index) => players[index])),
        edges[row].weight,
      ]),
    ],
    voting: ({ players, weights, quota }) => [
      p(`A group counts only if its votes reach ${decimal(quota)}.`),
      byParty("Votes", players, weights),
    ],
    bankruptcy: ({ players, claims, estate }) => [
      p(`A group's value is what is left of ${decimal(estate)} once the claims of all the others are met.`),
      byParty("Claim", players, claims),
    ],
    airport: ({ players, costs }) => [
      p("A group's value is the largest need of any of its members."),
      byParty("Need", players, costs),
    ],
    data: ({ model, target, metric, numbers, texts }) => [
      p(
        "A group's value is how well its pooled data predicts “",
        quoted(target),
        "”, with the model “",
        quoted(model),
        "” and the score “",
        quoted(metric),
        "”.",
      ),
      p("Only these columns count. Check them against the agreed test file: one that is missing changes the amounts."),
      columns("Read as numbers", numbers),
      columns("Read as text", texts),
    ],
    python: ({ name }) => [p("A group's value is worked out by a program called “", quoted(name), "”.")],
  }),
);

export function describeGame(game) {
  try {
    return (KINDS.get(game.kind) ?? UNKNOWN)(game);
  } catch {
    return [p(h("strong", "The organiser's figures cannot be read. Do not join until they have explained why."))];
  }
}

function columns(heading, names) {
  return names.length > 0 && [note(heading), h("ul.parties", names.map((name) => h("li", quoted(name))))];
}

function byParty(heading, players, amounts) {
  return figures(["Party", heading], players.length, (row) => [listed([players[row]]), amounts[row]]);
}

function figures([what, amount], length, rowAt) {
  const rows = Array.from({ length: Math.min(length, MOST_ROWS) }, (_, index) => rowAt(index));
  return more(
    "See the organiser's figures",
    h(
      "table",
      h("thead", h("tr", h("th", { scope: "col" }, what), h("th.figure", { scope: "col" }, amount))),
      h(
        "tbody",
        rows.map(([name, value]) => h("tr", h("th", { scope: "row" }, name), h("td.figure", decimal(value)))),
      ),
    ),
    length > MOST_ROWS &&
      note(
        `These are the first ${MOST_ROWS} of ${count(length)}. All are in the saved terms, under “Technical details”.`,
      ),
  );
}

// A game's document in plain words. The page does no arithmetic on it, and only shows what it says.

import { Fraction } from "party/protocol/fraction.js";
import { warningsOf } from "party/protocol/verdict.js";
import { facts, h, more, note, notice, p, quoted, table } from "party/screens/dom.js";
import { count, counted, decimal, listed } from "party/screens/words.js";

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
    data: describeData,
    predictions: describePredictions,
    python: ({ name }) => [p(`A group's value is worked out by a program called ${named(name)}.`)],
  }),
);

/** What a group of parties is worth, with the organiser's figures and any warnings. */
export function describeGame(game) {
  try {
    const warnings = warningsOf(game).map((warning) => p(quoted(warning)));
    return [
      (KINDS.get(game.kind) ?? UNKNOWN)(game),
      warnings.length > 0 && notice("warn", "Read this before you join", warnings),
    ];
  } catch {
    return [p(h("strong", "The organiser's figures cannot be read. Do not join until they have explained why."))];
  }
}

/** A data game, with every column. Only format 3 has the sizes, and the options that mend a file. */
function describeData(game) {
  const { players, model, target, metric, numbers, texts, sizes, dropped, missing, positive } = game;
  const all = (label, names) =>
    names?.length > 0 && [
      label,
      h(
        "ul.parties",
        names.map((name) => h("li", quoted(name))),
      ),
    ];
  return [
    p(
      `A group's value is how well its pooled data predicts ${named(target)}, with the model ${named(model)} and the score ${named(metric)}.`,
    ),
    p(
      "Only the columns below count. Check them against the agreed test file: one that is missing changes the amounts.",
    ),
    facts(
      all("Read as numbers", numbers),
      all("Read as text", texts),
      all("Dropped", dropped),
      all("Read as missing", missing),
      positive && ["Positive class", quoted(positive)],
      sizes && ["Test set", counted(Number(game.test_size), "row")],
    ),
    sizes && byParty("Rows", players, sizes),
  ];
}

function describePredictions({ target, questions, metric, combine, baseline }) {
  const yardstick =
    baseline === null ? "the best constant guess" : "the organiser's predictions, which are in the terms";
  return [
    p(
      `Each party predicts ${named(target)} for ${counted(questions.length, "question")}. A group's prediction is the ${combine} of its members'. `,
      `Its value is the part of the baseline's error that it removes, by the score ${named(metric)}. The baseline is ${yardstick}.`,
    ),
  ];
}

const named = (name) => `“${listed([name])}”`;

function byParty(heading, players, amounts) {
  return figures(["Party", heading], players.length, (row) => [listed([players[row]]), amounts[row]]);
}

/** A folded table of so many rows. `rowAt` gives a row's name and its figure. */
function figures(headings, length, rowAt) {
  const rows = Array.from({ length: Math.min(length, MOST_ROWS) }, (_, index) => rowAt(index));
  return more(
    "See the organiser's figures",
    table(
      headings,
      rows.map(([name, value]) => [name, decimal(value)]),
    ),
    length > MOST_ROWS &&
      note(
        `These are the first ${MOST_ROWS} of ${count(length)}. All are in the saved terms, under “Technical details”.`,
      ),
  );
}

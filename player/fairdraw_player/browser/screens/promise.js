// What the terms promise, what that rests on, and who is trusted for what.

import { SAFE_GRINDING_BITS } from "party/protocol/formats.js";
import { Fraction } from "party/protocol/fraction.js";
import { bullets, notice, p, quoted, strong } from "party/screens/dom.js";
import { count, decimal, money, percent } from "party/screens/words.js";

/** What the terms promise this party, and with what odds. */
export function promise(parameters) {
  const { rule, within, pot, delta, epsilon, range, sense, samples, evaluations } = parameters;
  const odds = `The chance that this fails is at most ${percent(delta)}, even if all the other parties and the ledger work together against you.`;
  const cover = whoIsCovered(parameters);
  if (rule === "stratified" && within) {
    const margin = pot ? money(within, parameters) : decimal(within);
    return [
      p(strong(`Every ${pot ? "amount" : "share"} will be within ${margin} of the fair one.`), ` ${odds}`),
      p(
        `If ${count(evaluations)} groups are too few to get that close, the result will say so, and give a wider margin.`,
      ),
      cover,
    ];
  }
  if (rule !== "seeded") {
    const effort =
      rule === "fixed" ? `${count(samples)} random orders of the parties` : `at most ${count(evaluations)} groups`;
    return [
      p(
        strong("No accuracy is promised in advance."),
        ` The draw looks at ${effort}, and the result will say how far off your share can be. ${odds}`,
      ),
      cover,
    ];
  }
  const most = range === null ? percent(epsilon) : decimal(Fraction.of(epsilon).times(range));
  return [
    p(
      strong(`Your share will be at most ${most} ${sense === "gain" ? "below" : "above"} your fair share.`),
      ` ${odds}`,
    ),
    pot && range !== null && p("That is in the units of the groups' values, which need not be money."),
    parameters.negative && p("Since shares below zero are dropped, this is no promise about your amount of money."),
    cover,
  ];
}

function whoIsCovered({ grinding_bits: bits, sealed }) {
  if (bits === null) {
    return p(
      "You are covered only if you take your steps in time and the ledger records them. The result will say whether you are.",
    );
  }
  const limit = `as long as no cheat can make 2 to the power of ${bits} tries`;
  const weak =
    "A cheat may well make that many. If anyone then misses a step, the promise is void. Such terms are for experiments.";
  return [
    sealed
      ? p(
          strong("If you do not commit and open in time, or the ledger leaves out either step, you get nothing."),
          ` Otherwise you are covered, ${limit}. The amounts are those of the parties who open.`,
        )
      : p(`You are covered even if you miss a step, ${limit}.`),
    bits < SAFE_GRINDING_BITS && notice("bad", "That limit is too low for real money", p(weak)),
  ];
}

/** The assumptions behind the promise that the page cannot check. */
export function unchecked({ parameters: { gamma, range, worth, sealed }, pins, custodian }, game) {
  return notice(
    "quiet",
    "The promise also rests on what this page cannot check",
    bullets(
      gamma &&
        `What a party adds to a group is never below zero, and never more than ${decimal(gamma)} times its fair share (Γ).`,
      range &&
        `What a party adds to one group and to another never differs by more than ${decimal(range)} (the range).`,
      worth && !sealed && `Every group's value is from ${decimal(worth[0])} to ${decimal(worth[1])}.`,
      custodian && "The custodian gives true values.",
      sealed && "The referee gives true outcomes, and shows them to no party beforehand.",
      sealed && "No party takes part under two names.",
      game.kind === "data" && "The data listed under your name is the data that you handed in.",
      pins && "The few sample values in the terms (the “pins”) are right, and are for the right groups.",
    ),
  );
}

/** Whom the party trusts, and for what. */
export function trust({ custodian, referee, seal, parameters }, game, { ledger }) {
  const ledgerDuty = referee ? "to let your steps in, and to close on time" : "only to keep things moving";
  const readers = parameters.private
    ? "You also trust it to show this run only to those who take part."
    : "Anyone who can reach it can read this run.";
  return bullets(
    [strong("Whoever gave you this page"), ", as you trust your own computer."],
    [
      strong("The organiser"),
      ", for sending everyone the same invitation, and for a true account of what each group brings.",
    ],
    custodian && [
      strong("The custodian, ", quoted(custodian.name)),
      `, for true values. It holds ${game.kind === "data" ? "everyone's data" : "the program"}, and values the groups that are drawn. `,
      "It cannot choose them, but a false value would change the result, and its silence would prevent one.",
    ],
    referee && [
      strong("The referee, ", quoted(referee.name)),
      ", for the outcomes. ",
      seal
        ? "They are sealed in these terms, so it cannot choose them after it has seen the predictions. "
        : "It states them after it has seen the predictions, so compare them with your own. ",
      "Its silence would prevent a result.",
    ],
    [
      strong("The ledger"),
      `, the server at ${new URL(ledger).host} that records each step, ${ledgerDuty}. It cannot forge a step. ${readers}`,
    ],
    [
      strong("The evaluator"),
      ", the server that works out the result, for its sums. You will get a file with which an auditor can check them.",
    ],
    [strong("The other parties"), ", for nothing."],
  );
}

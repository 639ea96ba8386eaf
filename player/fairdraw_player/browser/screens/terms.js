// The terms in plain words, before the person joins.

import { protocolOf } from "party/protocol/formats.js";
import { canonical } from "party/protocol/json.js";
import { commitBy, wrongClock } from "party/screens/calendar.js";
import { button, form, h, more, note, notice, p, quoted, saver, screen, section, strong } from "party/screens/dom.js";
import { describeGame } from "party/screens/game.js";
import { questionsSaver, whatToFillIn } from "party/screens/predictions.js";
import { promise, trust, unchecked } from "party/screens/promise.js";
import { duration, listed, money, titleOf } from "party/screens/words.js";

export function termsScreen(offer, join, decline) {
  const { header, invitation, earlier, player } = offer;
  const { terms, game } = header;
  const run = { ...invitation, terms };
  return screen(
    { title: "Read the terms, then join", above: quoted(titleOf(run)) },
    earlier.length > 0 &&
      notice(
        "warn",
        "You have joined other runs with the same parties",
        p(
          `${listed(earlier.toReversed().map(titleOf))}. If this one shares out the same money again, ask why: each new try gives a cheat another chance.`,
        ),
      ),
    section("What is shared out", sharedOut(terms.parameters), describeGame(game)),
    section("Who takes part", roster(terms, player)),
    section("What is promised", promise(terms.parameters), unchecked(terms, game)),
    section("Whom you trust, and for what", trust(terms, game, invitation)),
    section("What you have to do", duties(run, game, offer.hints), wrongClock(offer.hints)),
    form({ label: "Accept the terms and join", act: join }),
    button.link("Not now", decline),
    more(
      "Technical details",
      p("Every party should have the same run id:"),
      h("p.code", run.run),
      h(
        "dl",
        [...terms.roster, terms.custodian, terms.referee]
          .filter(Boolean)
          .map(({ name, key }) => [h("dt", "Key of ", quoted(name)), h("dd.key", key)]),
      ),
      saver("Save the terms", `terms-${run.run.slice(0, 8)}.json`, () => `${canonical(header)}\n`),
    ),
  );
}

function sharedOut(parameters) {
  const { pot, sense, negative } = parameters;
  const isGain = sense === "gain";
  const ifNegative = isGain ? ["is paid nothing", "has to pay in"] : ["pays nothing", "is paid by the others"];
  return [
    pot && h("p.amount", money(pot, parameters)),
    p(
      pot
        ? `This sum is ${isGain ? "paid out to" : "paid by"} the parties. `
        : `A ${sense} is split into shares. No sum of money is named. `,
      `Your fair share is what you add, on average, to the ${isGain ? "value" : "cost"} of each group of the others (your “Shapley value”). `,
      "A random draw picks the groups to look at.",
      pot && ` A party whose share is below zero ${ifNegative[negative ? 0 : 1]}.`,
    ),
  ];
}

function roster(terms, player) {
  return [
    h(
      "ul.parties",
      terms.roster.map(({ name }, index) =>
        h(index === player ? "li.you" : "li", quoted(name), index === player && " (you)"),
      ),
    ),
    note("Check that you are listed under your own name, that nobody is missing, and that nobody is there twice."),
  ];
}

function duties(run, game, hints) {
  const { parameters } = run.terms;
  const { asynchronous, sealed, round_timeout_ms: timeout, join_timeout_ms: joining } = parameters;
  const { redraws } = protocolOf(parameters);
  const how = sealed
    ? [
        p(
          "You hand in a file of predictions, and this page commits to them: they can then no longer be changed, and nobody can read them yet. ",
          "Once the commitments have closed, the page opens yours, and everyone who can read the run sees them. Your data and your model stay with you.",
        ),
        p(whatToFillIn(game)),
        questionsSaver(run.run, game),
      ]
    : p(
        "This page picks a secret number for you and commits to it: it can then no longer be changed, and nobody can read it yet. ",
        "Once everyone has committed, the page opens yours. Together the numbers make the draw, so nobody can steer it.",
      );
  if (hints?.round > 1) {
    const still = `You can still join, to see the result${redraws ? " and to take part if the draw is repeated" : ""}.`;
    return [how, notice("warn", "The first step has closed without you", p(still))];
  }
  if (!asynchronous) {
    const together = `Everyone must be online together. The run starts when all have joined, or ${duration(joining)} after the first. Each step then allows ${duration(timeout)}.`;
    return [how, notice("warn", "Keep this page open until the result appears", p(together))];
  }
  return [
    how,
    p(
      strong(`That takes three short visits${redraws ? "" : " at most"}`),
      `: to commit, to open, and to see the result. You have at least ${duration(timeout)} for the second. `,
      redraws ? "If someone does not open, the draw is repeated, which takes two more." : "The draw is never repeated.",
    ),
    commitBy(run, hints),
  ];
}

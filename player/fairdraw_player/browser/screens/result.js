// A closed run: the evaluator's result, or why there is none.

import { serviceAddress } from "party/net/address.js";
import { Malformed } from "party/protocol/faults.js";
import {
  button,
  facts,
  field,
  form,
  h,
  more,
  note,
  notice,
  p,
  quoted,
  screen,
  section,
  strong,
} from "party/screens/dom.js";
import { everyone, ownFigure } from "party/screens/figures.js";
import { receipt, record } from "party/screens/record.js";
import { listed, sentence, titleOf } from "party/screens/words.js";

export function resultScreen(closedRun) {
  const { title, news, body } = contentOf(closedRun);
  return screen({ title, news, above: quoted(titleOf(closedRun.kept)) }, body, record(closedRun));
}

function contentOf(closedRun) {
  const {
    answer,
    evaluator,
    party: { chain },
  } = closedRun;
  if (!chain.hasResult) return noResult(chain);
  if (answer?.report) return result(closedRun, answer.report);
  const noDeadline = notice(
    "quiet",
    "You have no more deadlines",
    p("Come back whenever you like. Left open, this page shows the result as soon as there is one."),
  );
  const again = button.main("Look again now", () => closedRun.inquire());
  const waiting = (title, ...content) => ({
    title,
    body: [content, noDeadline, evaluator && whichEvaluator(closedRun)],
  });
  if (!answer || (evaluator && !answer.problem))
    return waiting("Fetching the result", h("p.lead", "The draw is made. The evaluator is working out the shares."));
  if (!evaluator)
    return waiting(
      "Where is the result?",
      h("p.lead", "The draw is made. An evaluator works out the shares from it."),
      evaluatorForm(closedRun, "main"),
    );
  const { custodian, referee } = chain.terms;
  if (answer.problem.code === "not-attested" && (custodian || referee)) {
    const [role, task] = custodian
      ? ["custodian", "value the groups that were drawn"]
      : ["referee", "state the outcomes"];
    const lead = h("p.lead", "The draw is made. Now ", quoted((custodian ?? referee).name), ` has to ${task}.`);
    return waiting(`Waiting for the ${role}`, lead, again);
  }
  if (answer.problem instanceof Malformed) {
    const why = p(
      `It is not shown, because ${answer.problem.message}. Tell the organiser, and send them the record below.`,
    );
    return waiting(
      "The evaluator's answer cannot be used",
      notice("bad", "Do not pay on this evaluator's figures", why),
    );
  }
  return waiting("The evaluator has given no result", p(sentence(answer.problem.message)), again);
}

function noResult({ cutShort }) {
  const why = cutShort
    ? "The ledger ended the run before it was finished."
    : "No draw could be completed, because nobody both committed and opened.";
  const advice = p(
    `${why} Ask the organiser what happened. Agree to a new run only if you accept the reason: each new try gives a cheat another chance.`,
  );
  return {
    title: "The run ended without a result",
    body: [notice("bad", "Nothing is to be paid on this run", advice), p("You need not come back.")],
  };
}

/** The party's own amount and its reasons come first, then the verdict. All else is folded away. */
function result(closedRun, report) {
  const { chain, player } = closedRun.party;
  const { parameters, roster } = chain.terms;
  const own = report.players.find(({ name }) => name === roster[player].name);
  const signing = receipt(closedRun, report);
  const body = [
    ownFigure(own, parameters),
    !report.covered.includes(own.name) && notCovered(closedRun.party),
    report.unprotected.length > 0 && onlyIfExact(report.unprotected),
    verdictNotice(report),
    whoMissedAStep(chain),
    p(
      strong("These figures and this verdict are the evaluator's word."),
      " This page has checked that they fit your run and each other, but it cannot redo the sums.",
    ),
    more("See everyone's figures", everyone(report, parameters)),
    report.measured?.length > 0 &&
      more("See what was measured", facts(...report.measured.map(({ label, text }) => [label, text]))),
    whichEvaluator(closedRun),
    section("Your receipt", signing.body),
  ];
  return { title: "The result", news: signing.news, body };
}

/** The evaluator's verdict, under the page's own title if the page objects to it. */
function verdictNotice({ verdict, guarantee, tone, warnings, objections }) {
  const reasons = [guarantee.statement, verdict.draw, verdict.cause, verdict.advice].filter(Boolean);
  const isOverruled = objections.length > 0;
  const overruling =
    tone === "bad" ? "Do not pay on these figures" : "Have an auditor check these figures before anyone pays";
  return notice(
    tone,
    isOverruled ? overruling : verdict.headline,
    isOverruled && p(`${objections.join(" ")} The evaluator is surer than that, and says: “${verdict.headline}”`),
    reasons.map((reason) => p(reason)),
    warnings.map((warning) => p(strong("Warning: "), warning)),
  );
}

/** Who did not commit or open, by this browser's own record, whatever the evaluator says of the draw. */
function whoMissedAStep({ terms, draws }) {
  const names = (conduct) =>
    [...new Set(draws.flatMap((draw) => draw[conduct]))].map((player) => terms.roster[player].name);
  const [withheld, absent] = [names("withheld"), names("absent")];
  const missed = [
    withheld.length && `${listed(withheld)} committed and did not open`,
    absent.length && `${listed(absent)} missed a commitment`,
  ];
  return missed.some(Boolean) && note(`By this browser's own record, ${missed.filter(Boolean).join(", and ")}.`);
}

/** Why the guarantee does not cover this party, as far as its own chain shows. */
function notCovered({ chain, player }) {
  if (chain.protects(player)) {
    return notice("bad", "The guarantee does not cover you", p("Do not accept these figures without advice."));
  }
  const step = chain.draws.some(({ withheld }) => withheld.includes(player)) ? "opening" : "commitment";
  const why = `Your ${step} came too late, or the ledger left it out.`;
  if (chain.terms.parameters.sealed) {
    return notice(
      "bad",
      "Your predictions were not part of the game",
      p(`${why} If you were in time, tell the organiser.`),
    );
  }
  const risk = "The others could have steered the draw, and no promise protects you.";
  return notice("bad", "Your number was not part of the draw", p(`${why} ${risk}`));
}

function onlyIfExact(names) {
  const why = `The draw was made without ${listed(names)}. That does no harm if every share is exact, as the evaluator says. Have an auditor check that before anyone pays.`;
  return notice("warn", "Not everyone had a part in the draw", p(why));
}

function whichEvaluator(closedRun) {
  const chooser = closedRun.kept.evaluator ? "you chose" : "the ledger named";
  return [
    note(`The evaluator is ${closedRun.evaluator}, which ${chooser}.`),
    more("Use another evaluator", evaluatorForm(closedRun, "plain")),
  ];
}

function evaluatorForm(closedRun, look) {
  return form(
    { label: "Fetch the result", look, act: ({ address }) => closedRun.chooseEvaluator(serviceAddress(address)) },
    field("The evaluator's address", "Ask the organiser for it, or use one that your own side runs.", {
      name: "address",
      inputMode: "url",
      autocapitalize: "none",
    }),
  );
}

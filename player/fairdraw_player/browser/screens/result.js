// A closed run: the evaluator's result, the receipt, and the transcript.

import { serviceAddress } from "party/net/address.js";
import { Malformed } from "party/protocol/faults.js";
import { canonical } from "party/protocol/json.js";
import { button, field, form, h, more, note, notice, p, quoted, saver, screen, section, strong } from "party/screens/dom.js";
import { money, sentence, share, titleOf } from "party/screens/words.js";

export function resultScreen(seat) {
  const { title, news, body } = contentOf(seat);
  return screen({ title, news, above: quoted(titleOf(seat.kept)) }, body, record(seat));
}

function contentOf(seat) {
  const { answer, evaluator, party: { chain } } = seat;
  if (!chain.contributors.length) return noResult(chain);
  if (answer?.report) return result(seat, answer.report);
  const noDeadline = notice("quiet", "You have no more deadlines", p("Come back whenever you like. Left open, this page shows the result as soon as there is one."));
  const again = button.main("Look again now", () => seat.inquire());
  const waiting = (title, ...content) => ({ title, body: [content, noDeadline, evaluator && whichEvaluator(seat)] });
  if (!answer) return waiting("Fetching the result", h("p.lead", "The draw is made. The evaluator is working out the shares."));
  if (!evaluator) return waiting("Where is the result?", h("p.lead", "The draw is made. An evaluator works out the shares from it."), evaluatorForm(seat, "main"));
  if (answer.problem?.code === "not-attested" && chain.terms.custodian) {
    const lead = h("p.lead", "The draw is made. Now ", quoted(chain.terms.custodian.name), " has to value the groups that were drawn.");
    return waiting("Waiting for the custodian", lead, again);
  }
  if (answer.problem instanceof Malformed) {
    const why = p(`It is not shown, because ${answer.problem.message}. Tell the organiser, and send them the record below.`);
    return waiting("The evaluator's answer cannot be used", notice("bad", "Do not pay on this evaluator's figures", why));
  }
  return waiting("The evaluator has no result yet", p(sentence(answer.problem?.message ?? "it has not been asked")), again);
}

function noResult({ cutShort }) {
  const why = cutShort ? "The ledger ended the run before it was finished." : "No draw could be completed, because nobody both sealed and unsealed a number.";
  const advice = p(`${why} Ask the organiser what happened. Agree to a new run only if you accept the reason: each new try gives a cheat another chance.`);
  return { title: "The run ended without a result", body: [notice("bad", "Nothing is to be paid on this run", advice), p("You need not come back.")] };
}

function result(seat, report) {
  const { chain, player } = seat.party;
  const { parameters, roster } = chain.terms;
  const own = report.players.find(({ name }) => name === roster[player].name);
  const { verdict, guarantee } = report;
  const reasons = [guarantee.statement, verdict.cause, verdict.advice, ...verdict.warnings.map((warning) => `Warning: ${warning}`)];
  const tone = verdict.pay ? (verdict.warnings.length ? "warn" : "good") : "bad";
  const signing = receipt(seat, report);
  const body = [
    h("div.own", p(headingOf(own, parameters)), h("p.amount", amountOf(own, parameters)), note(marginOf(own, parameters))),
    notice(tone, verdict.headline, reasons.filter(Boolean).map((reason) => p(reason))),
    cover(chain, player, report.covered.includes(own.name)),
    p(strong("These figures and this verdict are the evaluator's word."), " This page has checked that they are about your run, but it cannot redo the sums."),
    more("See everyone's figures", everyone(report, parameters)),
    whichEvaluator(seat),
    section("Your receipt", signing.body),
  ];
  return { title: "The result", news: signing.news, body };
}

function headingOf({ payout }, { sense }) {
  if (payout === undefined) return sense === "gain" ? "Your share" : "Your share of the cost";
  if (payout.startsWith("-")) return sense === "gain" ? "Your payout is below zero, so you pay in" : "Your part is below zero, so you are paid";
  return sense === "gain" ? "Your payout" : "You pay";
}

function amountOf(player, parameters) {
  if (player.payout !== undefined) return money(player.payout, parameters);
  return player.share === null ? "None" : share(player.share);
}

/** Only the rule stratified has margins on both sides. */
function marginOf({ payout, payout_margin: inMoney, margin }, parameters) {
  const size = payout === undefined ? margin !== null && share(margin) : inMoney && money(inMoney, parameters);
  if (!size) return "";
  return parameters.rule === "stratified" ? `Give or take ${size}` : `At most ${size} ${parameters.sense === "gain" ? "below" : "above"} the fair figure`;
}

/** Whether our number is in the seed is what the page knows for itself. */
function cover(chain, player, isCovered) {
  if (!chain.contributors.includes(player) && chain.terms.parameters.grinding_bits === null) {
    return notice("bad", "Your number was not part of the draw", p(
      "It came too late, or the ledger left it out. So the others could have steered the draw, and unless the figures are exact, no promise protects you.",
    ));
  }
  return !isCovered && notice("bad", "The guarantee does not cover you", p("Do not accept these figures without advice."));
}

function everyone({ players, covered }, parameters) {
  const row = (player) => h(
    "tr",
    h("th", { scope: "row" }, quoted(player.name), !covered.includes(player.name) && h("span.flag", " not covered")),
    h("td.figure", amountOf(player, parameters)),
  );
  const heading = players[0].payout === undefined ? "Share" : "Amount";
  return h("table", h("thead", h("tr", h("th", { scope: "col" }, "Party"), h("th.figure", { scope: "col" }, heading))), h("tbody", players.map(row)));
}

function receipt(seat, report) {
  const { receipt: signed, isDelivered, run } = seat.kept;
  const isThis = signed?.result === report.result;
  const copy = isThis && saver("Save my receipt", `receipt-${run.slice(0, 8)}.jsonl`, () => `${canonical(signed)}\n`);
  if (isThis && isDelivered) {
    const news = "You have signed this result";
    return { news, body: [notice("good", news, p("The ledger has your receipt. You are finished, and need not come back.")), copy] };
  }
  const body = [
    signed && !isThis && notice("bad", "You signed other figures for this run", p("An evaluator showed you another result before. One of the two is false. Tell the organiser.")),
    p("A receipt tells the others that you were shown these figures, for every party. It moves no money. Signing is up to you, and has no deadline."),
    form({ label: "Sign that I was shown this result", act: () => seat.sign(report) }),
  ];
  return { body };
}

function whichEvaluator(seat) {
  const chooser = seat.kept.evaluator ? "you chose" : "the ledger named";
  return [note(`The evaluator is ${seat.evaluator}, which ${chooser}.`), more("Use another evaluator", evaluatorForm(seat, "plain"))];
}

function evaluatorForm(seat, look) {
  return form(
    { label: "Fetch the result", look, act: ({ address }) => seat.chooseEvaluator(serviceAddress(address)) },
    field("The evaluator's address", "Ask the organiser for it, or use one that your own side runs.", { name: "address", inputMode: "url", autocapitalize: "none" }),
  );
}

function record(seat) {
  const { run } = seat.kept;
  const name = `transcript-${run.slice(0, 8)}.jsonl`;
  return section(
    "The record of the run",
    p("Keep this file, the transcript, with your accounts. With it an auditor can check the result without trusting the evaluator."),
    saver("Save the transcript", name, () => seat.transcript()),
    more("What the auditor types", h("p.code", `fairdraw verify ${name} --run ${run}`), seat.kept.terms.pins && note("They also need the data or the program, or the custodian's attestation.")),
  );
}

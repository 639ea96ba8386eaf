// What a person signs and keeps once a run is closed.

import { canonical } from "party/protocol/json.js";
import { form, h, more, note, notice, p, saver, section, strong, tick } from "party/screens/dom.js";

export function receipt(outcome, report) {
  const { receipt: signed, isDelivered, run } = outcome.kept;
  const isThis = signed?.result === report.result;
  const copy = isThis && saver("Save my receipt", `receipt-${run.slice(0, 8)}.jsonl`, () => `${canonical(signed)}\n`);
  if (isThis && isDelivered) {
    const news = "You have signed this result";
    return {
      news,
      body: [notice("good", news, p("The ledger has your receipt. You are finished, and need not come back.")), copy],
    };
  }
  const { chain, player } = outcome.party;
  const isLeftOut = !chain.protects(player) || !report.covered.includes(chain.terms.roster[player].name);
  const body = [
    signed &&
      !isThis &&
      notice(
        "bad",
        "You signed other figures for this run",
        p("An evaluator showed you another result before. One of the two is false. Tell the organiser."),
      ),
    p(
      "A receipt tells the others that you were shown these figures, for every party. It moves no money. Signing is up to you, and has no deadline.",
    ),
    isLeftOut && p(strong("You were left out, and the others may take your receipt as consent to be paid on these figures.")),
    form(
      { label: "Sign that I was shown this result", act: () => outcome.sign(report), look: isLeftOut ? "plain" : "main" },
      isLeftOut && tick("I accept these figures, although I was left out"),
    ),
  ];
  return { body };
}

export function record(outcome) {
  const { run, terms } = outcome.kept;
  const [name, values] = ["transcript", "attestation"].map((what) => `${what}-${run.slice(0, 8)}.jsonl`);
  const isAttested = Boolean(terms.custodian && outcome.answer?.report);
  const command = `fairdraw verify ${name} --run ${run}${isAttested ? ` --values ${values}` : ""}`;
  return section(
    "The record of the run",
    p(
      "Keep this file, the transcript, with your accounts. With it an auditor can check the result without trusting the evaluator.",
    ),
    saver("Save the transcript", name, () => outcome.transcript()),
    isAttested && [
      p("The auditor also needs the values that the custodian signed."),
      saver("Save the custodian's values", values, () => outcome.attestation()),
    ],
    more(
      "What the auditor types",
      h("p.code", command),
      terms.pins && note("Only the data or the program itself shows whether the groups' values are true."),
    ),
  );
}

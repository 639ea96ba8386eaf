// What a person signs and keeps once a run is closed.

import { canonical } from "party/protocol/json.js";
import { form, h, more, note, notice, p, saver, section, strong, tick } from "party/screens/dom.js";

/** The form that signs a receipt, or the news that it is signed. */
export function receipt(closedRun, report) {
  const { receipt: signed, isDelivered, run } = closedRun.kept;
  const isThis = signed?.result === report.result;
  const copy = isThis && saver("Save my receipt", `receipt-${run.slice(0, 8)}.jsonl`, () => `${canonical(signed)}\n`);
  if (isThis && isDelivered) {
    const news = "You have signed this result";
    return {
      news,
      body: [notice("good", news, p("The ledger has your receipt. You are finished, and need not come back.")), copy],
    };
  }
  const { chain, player } = closedRun.party;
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
    isLeftOut &&
      p(strong("You were left out, and the others may take your receipt as consent to be paid on these figures.")),
    form(
      {
        label: "Sign that I was shown this result",
        act: () => closedRun.sign(report),
        look: isLeftOut ? "plain" : "main",
      },
      isLeftOut && tick("I accept these figures, although I was left out"),
    ),
  ];
  return { body };
}

/** The files to keep: the evaluator's zip file once there is a result, and this browser's own transcript. */
export function record(closedRun) {
  const { run, terms } = closedRun.kept;
  const report = closedRun.answer?.report;
  const [transcript, attestation] = ["transcript", "attestation"].map((what) => `${what}-${run.slice(0, 8)}.jsonl`);
  const bundle = `fairdraw-${run.slice(0, 8)}.zip`;
  const isAttested = Boolean(report && (terms.custodian || terms.referee));
  const command = (file, ...options) => h("p.code", ["fairdraw verify", file, "--run", run, ...options].join(" "));
  const ownCopy = [
    p("With the transcript that this browser holds, an auditor can check the run without trusting the evaluator."),
    saver("Save the transcript", transcript, () => closedRun.transcript()),
    isAttested &&
      saver(terms.referee ? "Save the referee's outcomes" : "Save the custodian's values", attestation, () =>
        closedRun.attestation(),
      ),
  ];
  const ownCommand = isAttested ? command(transcript, "--values", attestation) : command(transcript);
  if (!report) return section("The record of the run", ownCopy, more("What the auditor types", ownCommand));
  return section(
    "The record of the run",
    p(
      "Keep this file with your accounts. It holds the statement, the receipts so far, and all that an auditor needs to check them.",
    ),
    saver("Save the whole record", bundle, () => closedRun.bundle()),
    more(
      "For an auditor",
      command(bundle),
      terms.pins && note("Only the data or the program itself shows whether the groups' values are true."),
      ownCopy,
      ownCommand,
    ),
  );
}

// One run on this evaluator's ledger: live until it ends, and then verified.

import { downloadLink, failure, json, pass, poll } from "fairdraw/api.js";
import { banner, el, field, fill, loading } from "fairdraw/dom.js";
import { resultCards, runHeading } from "fairdraw/result.js";
import { liveCards, stateTag } from "fairdraw/runs.js";
import { stepThroughCard } from "fairdraw/steps.js";

export async function showRun(view, signal, run) {
  const path = `runs/${run}`;
  const again = () => showRun(view, signal, run);
  const download = (route, file, label) => downloadLink(`${path}/${route}`, `${run.slice(0, 8)}-${file}`, label);
  const transcript = download("transcript", "transcript.jsonl", "Transcript");
  fill(view, runHeading(run), loading("Loading the run…"));
  try {
    await poll(path, signal, (status) => {
      if (status.state === "closed") return true;
      fill(view, runHeading(run, stateTag(status)), liveCards(status));
    }, (problem) => fill(view, runHeading(run), problem));
    fill(view, runHeading(run, transcript), loading("Checking every signature and recomputing the shares…"));
    const [report, history] = await Promise.all(["allocation", "history"].map((part) => json(`${path}/${part}`, { signal })));
    fill(view,
      runHeading(run, transcript, download("shares.csv", "shares.csv", "Shares (CSV)"), download("report.html", "report.html", "Report")),
      banner("good", "Verified.", "Every signature, commitment and block of the run with this id checks out. Compare the id with your invitation."),
      resultCards(report, history),
      report.samples > 0 && stepThroughCard(path, history, signal));
  } catch (error) {
    if (error.code === "not-found") fill(view, runHeading(run), passForm(again));
    else fill(view, runHeading(run, transcript), failure(error, again));
  }
}

function passForm(again) {
  const input = el("input", { type: "password", required: true, autocomplete: "off" });
  function submit(event) {
    event.preventDefault();
    pass.set(input.value);
    again();
  }
  return el("form.card.empty", { onsubmit: submit },
    el("h2", {}, "There is no such run, or it is private"),
    el("p", {}, "A player can make a read pass with ", el("code", {}, "fairdraw show INVITATION --key FILE --pass"), "."),
    el("div.controls", {}, field("Read pass", input), el("button.primary", {}, "Open")));
}

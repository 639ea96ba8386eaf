// One run on this evaluator's ledger: live until it has a result, and then its statement.

import { downloadLink, failure, json, passes, pause, poll } from "fairdraw/api.js";
import { banner, el, field, fill, loading, setTitle, update } from "fairdraw/dom.js";
import { sentence } from "fairdraw/format.js";
import { hasResult, liveCards, nameOf } from "fairdraw/progress.js";
import { arrange, ownCard } from "fairdraw/result.js";
import { Rounds } from "fairdraw/rounds.js";
import { fetchStatement, withControls } from "fairdraw/statement.js";
import { stepThrough } from "fairdraw/stepper.js";

const RECEIPTS_MS = 3000;

/** Shows a run until the signal fires. The address may name a `sample` or a `party`, each counted from 1. */
export async function showRun(view, signal, run, sample, party) {
  const path = `runs/${run}`;
  const again = () => showRun(view, signal, run, sample, party);
  const [title, actions, outage, problem] = [el("bdi"), el("div.actions"), el("aside"), el("aside")];
  const id = el("code.id", {}, run);
  const body = el("div", {}, loading("Loading the run…"));
  const download = (route, file, label) => downloadLink(`${path}/${route}`, file, label, problem);
  const [progress, details] = [el("div"), el("div")];
  let [statement, receipts, rounds] = [null, null, null];

  function name(words) {
    update(title, words);
    setTitle(words);
  }

  function showLive(status) {
    const [first, ...rest] = liveCards(status);
    update(progress, first);
    update(details, rest);
    if (!progress.isConnected) fill(body, progress, rounds.node, details);
  }

  /** The statement and the report. Receipts can change the verdict, so both are fetched anew when those do. */
  async function fetchResult() {
    const page = await fetchStatement(`${path}/report.html`, { signal });
    return [page, await json(`${path}/allocation`, { signal })];
  }

  function ownCardOf(report, status) {
    return ownCard(report, status.players, party ? party - 1 : null, (player) => {
      party = player + 1;
      history.replaceState(null, "", `#/${path}/parties/${party}`);
    });
  }

  async function showResult(status) {
    const short = run.slice(0, 8);
    const transcript = download("transcript", `${short}-transcript.jsonl`, "Transcript");
    fill(actions, transcript);
    fill(body, loading("Checking every signature and recomputing the shares…"), rounds.node);
    const [page, report] = await fetchResult();
    statement = withControls(page);
    // Unlike the ledger's status, this name is verified.
    name(statement.querySelector("h1").textContent);
    statement.querySelector(".heading").remove();
    const everything = download("bundle.zip", `fairdraw-${short}.zip`, "Download all (zip)");
    everything.classList.add("primary");
    fill(actions, everything, transcript, download("shares.csv", `${short}-shares.csv`, "Shares (CSV)"), download("report.html", `${short}-report.html`, "Report"));
    fill(body, statement);
    const isSettlement = Boolean(party || (report.pot && report.evaluations != null));
    const steps = stepThrough(path, report, sample, signal);
    const unfold = arrange(statement, { rounds: rounds.node, steps: steps.card, isSettlement, wasAttacked: report.violations > 0 });
    if (sample) unfold();
    if (isSettlement) statement.prepend(ownCardOf(report, status));
    id.hidden = isSettlement;
    rounds.finish(report, status.players, steps.show);
  }

  async function showReceipts(status) {
    const [fresh, report] = await fetchResult();
    for (const part of [".verdict", ".signatures"]) statement.querySelector(part).replaceWith(fresh.querySelector(part));
    statement.querySelector(".own")?.replaceWith(ownCardOf(report, status));
  }

  name(nameOf({ run }));
  fill(view, el("header.heading", {}, el("div", {}, el("h1", {}, title), id), actions), outage, problem, body);
  try {
    for await (const status of poll(path, signal, outage)) {
      if (!statement) name(nameOf(status));
      rounds ??= new Rounds(path, signal);
      if (!hasResult(status)) {
        showLive(status);
        continue;
      }
      const signed = JSON.stringify(status.receipts);
      if (!statement) await showResult(status);
      else if (signed !== receipts) await showReceipts(status);
      receipts = signed;
      await pause(RECEIPTS_MS);
    }
  } catch (error) {
    fill(outage);
    view.classList.remove("stale");
    fill(body, error.code === "not-found" ? passForm(run, error, again) : failure(error, again));
  }
}

/** Asks for the read pass of a run that the evaluator does not show. */
function passForm(run, error, again) {
  const input = el("input", { type: "password", required: true, autocomplete: "off" });
  function submit(event) {
    event.preventDefault();
    passes.set(run, input.value);
    again();
  }
  const cause = error.message.includes("expired") ? sentence(error.message) : "It is for another run, or is not whole, or this ledger has no such run.";
  return [
    passes.get(run) != null && banner("bad", "That pass was refused.", cause),
    el("form.card.empty", { onsubmit: submit },
      el("h2", {}, "There is no such run, or it is private"),
      el("p", {}, "A player can make a read pass with ", el("code", {}, "fairdraw show INVITATION --key FILE --pass"), "."),
      el("div.controls", {}, field("Read pass", input), el("button.primary", {}, "Open"))),
  ];
}

// One run on this evaluator's ledger: live until it has a result, and then its statement.

import { downloadLink, failure, json, passes, pause, poll } from "fairdraw/api.js";
import { banner, el, field, fill, loading, setTitle, update } from "fairdraw/dom.js";
import { sentence } from "fairdraw/format.js";
import { hasResult, liveCards, nameOf } from "fairdraw/live.js";
import { Rounds } from "fairdraw/rounds.js";
import { fetchStatement, withControls } from "fairdraw/statement.js";
import { stepThrough } from "fairdraw/steps.js";

const RECEIPTS_MS = 3000;

export async function showRun(view, signal, run, sample) {
  const path = `runs/${run}`;
  const again = () => showRun(view, signal, run, sample);
  const [title, actions, outage, problem] = [el("bdi"), el("div.actions"), el("aside"), el("aside")];
  const body = el("div", {}, loading("Loading the run…"));
  const download = (route, file, label) => downloadLink(`${path}/${route}`, `${run.slice(0, 8)}-${file}`, label, problem);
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

  async function showResult(status) {
    fill(actions, download("transcript", "transcript.jsonl", "Transcript"));
    fill(body, loading("Checking every signature and recomputing the shares…"), rounds.node);
    statement = withControls(await fetchStatement(`${path}/report.html`, { signal }));
    const report = await json(`${path}/allocation`, { signal });
    // Unlike the ledger's status, this name is verified.
    name(statement.querySelector("h1").textContent);
    statement.querySelector(".heading").remove();
    actions.append(download("shares.csv", "shares.csv", "Shares (CSV)"), download("report.html", "report.html", "Report"));
    fill(body, statement);
    const steps = stepThrough(path, report, sample, signal);
    statement.lastElementChild.before(steps.card);
    // After an attack the rounds are the story. Otherwise the amounts are.
    if (report.violations) statement.querySelector(".verdict").after(rounds.node);
    else steps.card.before(rounds.node);
    rounds.finish(report, status.players, steps.show);
  }

  async function showReceipts() {
    const fresh = await fetchStatement(`${path}/report.html`, { signal });
    for (const part of [".verdict", ".signatures"]) statement.querySelector(part).replaceWith(fresh.querySelector(part));
  }

  name(nameOf({ run }));
  fill(view, el("header.heading", {}, el("div", {}, el("h1", {}, title), el("code.id", {}, run)), actions), outage, problem, body);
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
      else if (signed !== receipts) await showReceipts();
      receipts = signed;
      await pause(RECEIPTS_MS);
    }
  } catch (error) {
    fill(outage);
    view.classList.remove("stale");
    fill(body, error.code === "not-found" ? passForm(run, error, again) : failure(error, again));
  }
}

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

// One run on this evaluator's ledger: live until it has a result, and then its statement.

import { downloadLink, failure, passes, pause, poll } from "fairdraw/api.js";
import { banner, el, field, fill, loading, setTitle, update } from "fairdraw/dom.js";
import { sentence } from "fairdraw/format.js";
import { hasResult, liveCards, nameOf } from "fairdraw/live.js";
import { fetchStatement, withControls } from "fairdraw/statement.js";
import { stepThroughCard } from "fairdraw/steps.js";

const RECEIPTS_MS = 3000;

export async function showRun(view, signal, run, sample) {
  const path = `runs/${run}`;
  const again = () => showRun(view, signal, run, sample);
  const [title, actions, outage, problem] = [el("bdi"), el("div.actions"), el("aside"), el("aside")];
  const body = el("div", {}, loading("Loading the run…"));
  const download = (route, file, label) => downloadLink(`${path}/${route}`, `${run.slice(0, 8)}-${file}`, label, problem);
  let [statement, receipts] = [null, null];

  function name(words) {
    update(title, words);
    setTitle(words);
  }

  async function showResult() {
    fill(actions, download("transcript", "transcript.jsonl", "Transcript"));
    fill(body, loading("Checking every signature and recomputing the shares…"));
    statement = withControls(await fetchStatement(`${path}/report.html`, { signal }));
    // Unlike the ledger's status, this name is verified.
    name(statement.querySelector("h1").textContent);
    statement.querySelector(".heading").remove();
    actions.append(download("shares.csv", "shares.csv", "Shares (CSV)"), download("report.html", "report.html", "Report"));
    fill(body, statement);
    statement.lastElementChild.before(stepThroughCard(path, sample, signal));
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
      if (!hasResult(status)) {
        update(body, liveCards(status));
        continue;
      }
      const signed = JSON.stringify(status.receipts);
      if (!statement) await showResult();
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

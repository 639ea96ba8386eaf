// Verifies a transcript that is chosen here, or dropped anywhere on the page.

import { failure, json } from "fairdraw/api.js";
import { banner, el, field, fill, loading } from "fairdraw/dom.js";
import { resultCards, runHeading } from "fairdraw/result.js";

let check = null;
let dropped = null;

export function acceptDrops() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    if (location.hash === "#/verify") return check(file);
    [dropped, location.hash] = [file, "#/verify"];
  });
}

export function showVerify(view, signal) {
  const verdict = el("div");
  const pinned = el("input", { type: "text", spellcheck: "false", onchange: () => latest && check(latest) });
  const chooser = el("input", { type: "file", onchange: () => chooser.files[0] && check(chooser.files[0]) });
  let [latest, attempts] = [null, 0];

  check = async (file) => {
    const attempt = ++attempts;
    latest = file;
    fill(verdict, loading(`Verifying ${file.name}…`));
    const result = await verdictOn(file, pinned.value.trim(), signal);
    if (attempt === attempts) fill(verdict, result);
  };

  fill(view,
    el("div.heading", {}, el("h1", {}, "Verify a transcript")),
    el("div.card", {},
      el("label.drop", {}, el("strong", {}, "Drop transcript.jsonl here, or choose it"), chooser),
      field("Your invitation or run id, to check whose keys signed (optional)", pinned),
      el("p.note", {}, "The file goes to this evaluator, which does not keep it. To rely on nobody, use ", el("code", {}, "fairdraw verify"), ".")),
    verdict);
  if (dropped) check(dropped);
  dropped = null;
}

async function verdictOn(file, invitation, signal) {
  const run = invitation.toLowerCase().match(/\b[0-9a-f]{64}\b/)?.[0];
  if (invitation && !run) return banner("bad", "That is no run id.", "A run id is 64 hex digits, at the end of the invitation.");
  try {
    const report = await json(run ? `verify?run=${run}` : "verify", { method: "POST", body: file, signal });
    return [
      run
        ? banner("good", "Verified.", `${file.name} is the run that you named.`)
        : banner("warn", "Consistent.", `${file.name} passes every check, but nobody has checked whose keys these are. Enter your run id above.`),
      runHeading(report.run),
      resultCards(report),
    ];
  } catch (error) {
    return failure(error);
  }
}

// Verifies a run's zip file, or a transcript, that is chosen here, or dropped anywhere on the page.

import { failure } from "fairdraw/api.js";
import { banner, el, field, fill, loading, setTitle } from "fairdraw/dom.js";
import { listed } from "fairdraw/format.js";
import { fetchStatement, withControls } from "fairdraw/statement.js";

let choose = null;
let dropped = null;

/** Has a file that is dropped anywhere on the page verified. */
export function acceptDrops() {
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", async (event) => {
    const { files, items } = event.dataTransfer;
    if (!files.length) return;
    event.preventDefault();
    const folder = [...items].map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory);
    const choice = files.length > 1
      ? banner("bad", "One file at a time.", `You dropped ${listed([...files].map((file) => file.name))}. Drop only the zip file, or the transcript.`)
      : folder ? await transcriptIn(folder) : files[0];
    if (choose) choose(choice);
    else [dropped, location.hash] = [choice, "#/verify"];
  });
}

function transcriptIn(folder) {
  return new Promise((resolve) => {
    const missing = () => resolve(banner("bad", "That is a folder.", `${folder.name} holds no transcript.jsonl. Drop the transcript itself.`));
    folder.getFile("transcript.jsonl", {}, (entry) => entry.file(resolve, missing), missing);
  });
}

export function showVerify(view, signal) {
  const verdict = el("div");
  const pinned = el("input", { type: "text", spellcheck: "false", oninput: check });
  const chooser = el("input", { type: "file", onchange: () => chooser.files[0] && choose(chooser.files[0]) });
  let [chosen, attempt] = [null, null];

  /** Verifies the chosen file. A verdict belongs to one file and one id, so it goes as soon as either changes. */
  async function check() {
    attempt?.abort();
    attempt = new AbortController();
    if (!(chosen instanceof File)) return fill(verdict, chosen);
    const current = AbortSignal.any([signal, attempt.signal]);
    fill(verdict, loading(`Verifying ${chosen.name}…`));
    const result = await verdictOn(chosen, pinned.value.trim(), current);
    if (!current.aborted) fill(verdict, result);
  }

  /** Takes a choice, which is a file, or a banner that says why there is none. */
  choose = (choice) => {
    chosen = choice;
    // Otherwise the same file, changed on disk and chosen again, would fire no event.
    chooser.value = "";
    check();
  };
  signal.addEventListener("abort", () => (choose = null));

  setTitle("Verify a transcript");
  fill(view,
    el("header.heading", {}, el("h1", {}, "Verify a transcript")),
    el("div.card.chooser", {},
      el("label.drop", {}, el("strong", {}, "Drop transcript.jsonl here, or the run's zip file"), el("span.button", {}, "Choose a file"), chooser),
      field("Your invitation or run id, to check whose keys signed", pinned),
      el("p.note", {}, "The file goes to this evaluator, which does not keep it. To rely on nobody, use ", el("code", {}, "fairdraw verify"), ".")),
    verdict);
  choose(dropped);
  dropped = null;
}

/** What to show for a file: its statement, or why it has none. */
async function verdictOn(file, invitation, signal) {
  const run = invitation.toLowerCase().match(/\b[0-9a-f]{64}\b/)?.[0];
  if (invitation && !run) return banner("warn", "That is no run id.", `A run id is 64 hex digits, at the end of the invitation. ${file.name} is not checked.`);
  const subject = el("p.note.subject", {}, "File ", el("code", {}, file.name), run ? [", checked against run ", el("code", {}, run)] : ", checked against no run id");
  try {
    const statement = await fetchStatement(`verify/report.html${run ? `?run=${run}` : ""}`, { method: "POST", body: file, signal });
    if (run) return [subject, withControls(statement)];
    // Anyone can make a run with these names and keys of their own.
    statement.querySelector(".verdict").classList.replace("good", "warn");
    return [subject, banner("warn", "Nobody has checked whose keys these are.", "Anyone can make a run with these names. Enter your run id above before you rely on it."), withControls(statement)];
  } catch (error) {
    if (error.code === "not-attested") {
      return [subject, banner("warn", "This file is not enough for this run.", "Its shares rest on what a custodian or a referee has signed. Drop the zip file from the run's page, or check its folder with ", el("code", {}, "fairdraw verify FOLDER"), ".")];
    }
    // A browser refuses to read a file that has changed since it was chosen.
    const readable = await file.slice(0, 1).arrayBuffer().then(() => true, () => false);
    return [subject, readable ? failure(error) : banner("bad", "The file cannot be read.", "It has changed or moved since you chose it. Choose it again.")];
  }
}

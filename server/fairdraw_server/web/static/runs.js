// The list of runs, and the way from a short id to its run.

import { json, passes, poll } from "fairdraw/api.js";
import { banner, el, fill, loading, setTitle, update } from "fairdraw/dom.js";
import { date, listed, money } from "fairdraw/format.js";
import { hasResult, nameOf, stateOf } from "fairdraw/progress.js";

const PAGE = 25;
const VERDICT_MS = 15_000;
const UNVERIFIED = { tone: "", headline: "Ended, and not verified yet." };

/** Shows a page of the runs, and keeps it fresh until the signal fires. */
export async function showRuns(view, signal, start = "0") {
  const [outage, body] = [el("aside"), el("div", {}, loading("Loading the runs…"))];
  const verdicts = new Map();
  let [page, asking] = [null, false];

  function draw() {
    const rows = page.runs.map((status) => runRow(status, verdicts.get(status.run)));
    update(body, rows.length ? el("ul.runs.card", {}, rows) : noRuns(),
      el("div.actions", {},
        start > 0 && el("a.button", { href: `#/from/${Math.max(0, start - PAGE)}` }, "Newer"),
        page.next != null && el("a.button", { href: `#/from/${page.next}` }, "Older")));
  }

  /** Asks for the verdicts of the rows in view. Verifying is work, so it asks for one at a time. */
  async function askForVerdicts() {
    asking = true;
    const wanted = (status) => hasResult(status) && !verdicts.has(status.run) && inView(document.getElementById(status.run));
    for (let status; !signal.aborted && (status = page.runs.find(wanted)); draw()) {
      verdicts.set(status.run, await verdictOn(status.run, signal));
    }
    asking = false;
  }

  setTitle("Runs");
  fill(view, el("header.heading", {}, el("h1", {}, "Runs")), outage, body);
  for await (page of poll(`runs?start=${start}&limit=${PAGE}`, signal, outage)) {
    draw();
    if (!asking && !document.hidden) askForVerdicts();
  }
}

function inView(row) {
  const { top, bottom } = row.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

async function verdictOn(run, signal) {
  try {
    return await json(`runs/${run}/verdict`, { signal: AbortSignal.any([signal, AbortSignal.timeout(VERDICT_MS)]) });
  } catch (error) {
    if (["invalid-transcript", "ledger-fault"].includes(error.code)) return { tone: "bad", headline: "Verification failed." };
    return { tone: "", headline: "Ended. Open it to verify it." };
  }
}

function runRow(status, verdict = UNVERIFIED) {
  const [tone, ...words] = hasResult(status) ? [verdict.tone, verdict.headline] : stateOf(status);
  return el("li", { id: status.run }, el("a", { href: `#/runs/${status.run}` },
    el("strong", {}, el("bdi", {}, nameOf(status))),
    el("span.pot", {}, status.pot && money(status.pot, status.currency)),
    el(`span.standing.${tone}`, {}, words.join(". ")),
    el("span.note", {}, status.label && [el("code", {}, status.run.slice(0, 8)), " · "], listed(status.players, 3)),
    el("time.note", { datetime: status.created }, date(status.created))));
}

function noRuns() {
  return el("div.card.empty", {},
    el("h2", {}, "No runs yet"),
    el("p", {}, "Make one with ", el("code", {}, "fairdraw create"), ", and it appears here."),
    el("p", {}, "If you have a transcript, ", el("a", { href: "#/verify" }, "verify it"), "."));
}

/** Goes to the one run whose id starts with `prefix`, or says why there is none. */
export async function findRun(view, signal, prefix, rest = "") {
  setTitle(`Run ${prefix}`);
  fill(view, loading("Looking for the run…"));
  const known = new Set(passes.runs());
  for (let start = 0; start != null; ) {
    const page = await json(`runs?start=${start}&limit=100`, { signal });
    for (const status of page.runs) known.add(status.run);
    start = page.next;
  }
  const found = [...known].filter((run) => run.startsWith(prefix));
  if (found.length === 1) return location.replace(`#/runs/${found[0]}${rest}`);
  const link = (run) => el("p", {}, el("a", { href: `#/runs/${run}${rest}` }, el("code", {}, run)));
  fill(view, found.length
    ? banner("warn", `Several runs have an id that starts with ${prefix}.`, found.map(link))
    : banner("bad", `No public run has an id that starts with ${prefix}.`, "A private run needs its whole id. ", el("a", { href: "#/" }, "See the runs.")));
}

// Calls the evaluator. Paths are relative, so the page also works under a proxy's prefix.

import { banner, el, fill, update } from "fairdraw/dom.js";
import { sentence } from "fairdraw/format.js";

const POLL_MS = 1000;
const SILENT_MS = 5000;

class ApiError extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** Whether an error is an outage, which may be over by the next try. */
export function isPassing(error) {
  return ["unreachable", "unavailable", "busy"].includes(error.code);
}

/** The read passes that were entered, by run. Each lasts as long as this tab, and never goes into a URL. */
export const passes = {
  get: (run) => sessionStorage.getItem(run),
  set: (run, text) => sessionStorage.setItem(run, text.replace(/[^\x21-\x7e]/g, "")),
  runs: () => Object.keys(sessionStorage),
};

function passFor(path) {
  return passes.get(path.split("/")[1]);
}

/** Fetches a path under /v1, with its run's pass, and throws `ApiError` unless that succeeds. */
async function call(path, options = {}) {
  const headers = passFor(path) ? { authorization: `Bearer ${passFor(path)}` } : {};
  const response = await fetch(`v1/${path}`, { ...options, headers }).catch(throwAsOutage);
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  if (!error) throw new ApiError(response.status > 500 ? "unreachable" : "", `the evaluator answered with status ${response.status}`);
  // The rest of that message is for the operator, who finds it at /healthz.
  throw new ApiError(error.code, error.message.replace(/^cannot reach .*/s, "the ledger cannot be reached"));
}

function throwAsOutage(error) {
  throw error instanceof TypeError ? new ApiError("unreachable", "the evaluator cannot be reached") : error;
}

export async function text(path, options) {
  return (await call(path, options)).text().catch(throwAsOutage);
}

export async function json(path, options) {
  return JSON.parse(await text(path, options));
}

export function pause(milliseconds = POLL_MS) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Yields an answer every second until the signal fires. Outages are waited out, and told in `notice`. */
export async function* poll(path, signal, notice) {
  function tell(problem) {
    notice.parentNode?.classList.toggle("stale", Boolean(problem));
    update(notice, problem && banner("bad", "No news.", sentence(problem), " What you see may be out of date. Trying again…"));
  }
  while (!signal.aborted) {
    const silence = setTimeout(tell, SILENT_MS, "the ledger or the evaluator does not answer");
    const answer = await json(path, { signal }).catch((error) => error);
    clearTimeout(silence);
    if (answer instanceof Error && !isPassing(answer)) throw answer;
    tell(answer instanceof Error && answer.message);
    if (!(answer instanceof Error)) yield answer;
    await pause();
  }
}

/** A banner for an error, with a button that calls `retry` if trying again could help. */
export function failure(error, retry) {
  const titles = { "invalid-transcript": "Verification failed.", "ledger-convicted": "This is proof that a ledger cheated." };
  const final = error.code in titles || error.code === "bad-input";
  return banner("bad", titles[error.code] ?? "That did not work.", sentence(error.message), " ",
    retry && !final && el("button", { onclick: retry }, "Try again"));
}

/** A link that saves a path as `file`. A failure is told in `notice`. */
export function downloadLink(path, file, label, notice) {
  async function download(event) {
    event.preventDefault();
    fill(notice);
    link.ariaBusy = true;
    try {
      const response = await call(path);
      // A plain link streams to disk, but cannot carry a pass.
      const href = passFor(path) ? URL.createObjectURL(await response.blob().catch(throwAsOutage)) : link.href;
      if (!response.bodyUsed) response.body.cancel();
      el("a", { href, download: file }).click();
      URL.revokeObjectURL(href);
    } catch (error) {
      fill(notice, banner("bad", "The download failed.", sentence(error.message)));
    }
    link.ariaBusy = false;
  }
  const link = el("a.button", { href: `v1/${path}`, download: file, onclick: download }, label);
  return link;
}

// Calls the evaluator. Paths are relative, so the page also works under a proxy's prefix.

import { banner, el } from "fairdraw/dom.js";
import { sentence } from "fairdraw/format.js";

const POLL_MS = 1000;

export class ApiError extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** A read pass lasts as long as this tab, and never goes into a URL. */
export const pass = {
  get: () => sessionStorage.getItem("pass"),
  set: (text) => sessionStorage.setItem("pass", text.replace(/[^\x21-\x7e]/g, "")),
};

export async function call(path, options = {}) {
  const headers = pass.get() ? { authorization: `Bearer ${pass.get()}` } : {};
  const response = await fetch(`v1/${path}`, { ...options, headers }).catch((error) => {
    throw options.signal?.aborted ? error : new ApiError("unreachable", "the evaluator cannot be reached");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  throw new ApiError(error?.code, error?.message ?? `the evaluator answered with status ${response.status}`);
}

export async function json(path, options) {
  return (await call(path, options)).json();
}

/** Shows each new answer until `show` returns true or the signal fires. Outages are waited out. */
export async function poll(path, signal, show, showError) {
  let shown;
  while (!signal.aborted) {
    try {
      const answer = await (await call(path, { signal })).text();
      if (answer !== shown && show(JSON.parse(answer))) return;
      shown = answer;
    } catch (error) {
      if (!["unreachable", "unavailable"].includes(error.code)) throw error;
      if (shown !== error.message) showError(banner("bad", "No news.", sentence(error.message), " Trying again…"));
      shown = error.message;
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

export function failure(error, retry) {
  const titles = { "invalid-transcript": "Verification failed.", "ledger-convicted": "This is proof that a ledger cheated." };
  const final = error.code in titles || error.code === "bad-input";
  return banner("bad", titles[error.code] ?? "That did not work.", sentence(error.message), " ",
    retry && !final && el("button", { onclick: retry }, "Try again"));
}

export function downloadLink(path, file, label) {
  // A plain link streams to disk, but cannot carry a pass.
  async function withPass(event) {
    if (!pass.get()) return;
    event.preventDefault();
    try {
      const href = URL.createObjectURL(await (await call(path)).blob());
      el("a", { href, download: file }).click();
      URL.revokeObjectURL(href);
    } catch (error) {
      event.target.closest(".heading").after(failure(error));
    }
  }
  return el("a.button", { href: `v1/${path}`, download: file, onclick: withPass }, label);
}

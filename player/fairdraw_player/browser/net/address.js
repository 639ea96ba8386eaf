// Where a run is: its invitation, and the address of a service.

import { BadInput } from "party/protocol/faults.js";

const INVITATION = /(https?:\/\/[^\s<>"]+?)\/v1\/runs\/([0-9a-f]{64})(?![0-9a-z])/gi;

/** Finds `{ledger, run}` in what was pasted, which may be a whole email. */
export function findInvitation(pasted) {
  const found = Array.from(pasted.matchAll(INVITATION), ([, ledger, run]) => ({ ledger, run: run.toLowerCase() }));
  if (!found.length) {
    throw new BadInput(
      "There is no invitation in that. It is one long link that starts with “http” and ends in 64 letters and digits.",
    );
  }
  if (found.some(({ run }) => run !== found[0].run))
    throw new BadInput("That holds invitations to several runs. Paste only one.");
  return { ledger: serviceAddress(found[0].ledger), run: found[0].run };
}

export function serviceAddress(typed) {
  const url = URL.canParse(typed.trim()) && new URL(typed.trim());
  if (!url || !["http:", "https:"].includes(url.protocol) || url.username || url.password) {
    throw new BadInput("That is not a web address such as https://example.org.");
  }
  // People paste the address of the run's own page, too.
  return (url.origin + url.pathname).replace(/\/v1\/runs\/.*|\/+$/, "");
}

// Where a run is: its invitation, the address of a service, and whether the browser lets the page go there.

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

/** The address of a ledger or an evaluator, from what a person typed or pasted. */
export function serviceAddress(typed) {
  const url = URL.canParse(typed.trim()) && new URL(typed.trim());
  if (!url || !["http:", "https:"].includes(url.protocol) || url.username || url.password) {
    throw new BadInput("That is not a web address such as https://example.org.");
  }
  // People paste the address of the run's own page, too.
  return (url.origin + url.pathname).replace(/\/v1\/runs\/.*|\/+$/, "");
}

/** What to do if the person has refused Chrome's question about Local Network Access, and otherwise null. */
export async function localNetworkAdvice() {
  // Other browsers do not know the name. In Chrome it stands for both the local network and this computer.
  const permission = await navigator.permissions.query({ name: "local-network-access" }).catch(() => null);
  if (permission?.state !== "denied") return null;
  return (
    "This browser has refused this page Local Network Access. If that address is on your own network or computer, " +
    "allow the page to reach it in the site settings, left of the address bar."
  );
}

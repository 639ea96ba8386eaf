// What a person is shown before joining a run.

import { Rest, restFor } from "party/net/rest.js";
import { checkedHeader, seatOf } from "party/protocol/terms.js";

/** The checked terms, with `rerun` and `earlier`: this key's runs of the same game, and among the same keys. */
export async function offerOf(invitation, vault) {
  const { ledger, run } = invitation;
  const withPass = new Rest(ledger, run, vault.key);
  // A private run looks like none to a stranger. No other run needs a signature yet.
  const source = await new Rest(ledger, run)
    .header()
    .catch((error) => (error.code === "not-found" ? withPass.header() : Promise.reject(error)));
  const header = await checkedHeader(source, run);
  const { terms } = header;
  return {
    invitation,
    header,
    player: seatOf(terms, vault.key.public),
    rerun: vault.runs.find((kept) => kept.terms.game === terms.game),
    earlier: vault.runs.filter((kept) => keysOf(kept.terms) === keysOf(terms)),
    hints: await restFor(ledger, { run, terms }, vault.key).hints(),
  };
}

function keysOf(terms) {
  return terms.roster
    .map(({ key }) => key)
    .sort()
    .join();
}

// Which screen comes when: key, invitation, terms, steps, result.

import { findInvitation } from "party/net/address.js";
import { offerOf } from "party/offer.js";
import { Malformed, StorageFault } from "party/protocol/faults.js";
import { canSign } from "party/protocol/keys.js";
import { Unplayable } from "party/protocol/terms.js";
import { button, setNavigation, show } from "party/screens/dom.js";
import { homeScreen } from "party/screens/home.js";
import { eraseScreen, lineScreen, unlockScreen, welcomeScreen } from "party/screens/key.js";
import { runScreen } from "party/screens/run.js";
import * as stop from "party/screens/stop.js";
import { termsScreen } from "party/screens/terms.js";
import { Seat } from "party/seat.js";
import { Database, askToPersist, becomeOnlyTab } from "party/storage/database.js";
import { Vault } from "party/storage/vault.js";

const seats = new Map();
let database, vault, screen, isPersistent;

/** Shows another screen. `next` draws it from the state as it then is, and is called again when that changes. */
function go(next) {
  screen = next;
  redraw();
}

function redraw() {
  show(screen());
}

async function start() {
  if (window.top !== window) return go(stop.framed);
  if (!isSecureContext) return go(stop.insecure);
  if (!(navigator.locks && window.indexedDB && URL.canParse && (await canSign()))) return go(stop.oldBrowser);
  await becomeOnlyTab(() => go(stop.secondTab));
  database = await Database.open();
  return (await Vault.exists(database)) ? askPassphrase() : welcome();
}

function welcome() {
  go(() =>
    welcomeScreen(async (name, passphrase) => {
      enter(await Vault.create(database, name, passphrase));
      showLine();
    }),
  );
}

function askPassphrase() {
  const erase = () => database.erase().then(welcome);
  const unlock = async (passphrase) => {
    enter(await Vault.unlock(database, passphrase));
    const unfinished = vault.runs.filter((kept) => !kept.isDelivered);
    return unfinished.length === 1 ? showRun(unfinished[0].run) : home();
  };
  go(() => unlockScreen(unlock, () => go(() => eraseScreen(erase, askPassphrase))));
}

/** Takes the unlocked vault into use. Every run that is still open is attended to, whichever is on the screen. */
function enter(unlocked) {
  vault = unlocked;
  // Firefox asks the person, so the answer may take long, or never come.
  askToPersist().then((answer) => {
    isPersistent = answer;
    redraw();
  });
  setNavigation(button.link("Your runs", home), button.link("Your public line", showLine));
  for (const { run, blocks } of vault.runs) {
    if (blocks.at(-1)?.kind !== "close") seatIn(run);
  }
}

function seatIn(run) {
  if (!seats.has(run)) {
    seats.set(run, new Seat(vault, run, redraw));
    seats.get(run).attend();
  }
  return seats.get(run);
}

function showLine() {
  go(() => lineScreen(vault, isPersistent, home));
}

function home() {
  go(() => homeScreen(vault.runs, seats, takeInvitation, showRun));
}

function showRun(run) {
  const seat = seatIn(run);
  go(() => runScreen(seat, redraw));
}

async function takeInvitation(pasted) {
  const invitation = findInvitation(pasted);
  const journal = vault.journal(invitation.run);
  if (journal.kept) {
    // The ledger may have moved. Its key is in the terms, so no other can pass for it.
    await journal.keep({ ledger: invitation.ledger });
    return showRun(invitation.run);
  }
  try {
    showOffer(await offerOf(invitation, vault));
  } catch (fault) {
    if (!(fault instanceof Malformed || fault instanceof Unplayable)) throw fault;
    go(() => stop.refusedTerms(fault, home));
  }
}

function showOffer(offer) {
  const join = async () => {
    await vault.join(offer.invitation, offer.header);
    showRun(offer.invitation.run);
  };
  const showTerms = () => {
    const drawn = termsScreen(offer, join, home);
    go(() => drawn);
  };
  if (offer.player < 0) go(() => stop.notInvited(offer, vault, showLine));
  else if (offer.rerun) go(() => stop.rerun(offer.rerun, home, showTerms));
  else showTerms();
}

start().catch((fault) => {
  if (!(fault instanceof StorageFault)) throw fault;
  go(() => stop.noStorage(fault));
});

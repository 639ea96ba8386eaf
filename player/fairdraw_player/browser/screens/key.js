// Making a key, handing over its public line, and unlocking it on a later visit.

import { BadInput } from "party/protocol/faults.js";
import { isLine } from "party/protocol/parameters.js";
import {
  announce,
  bullets,
  button,
  field,
  form,
  h,
  more,
  note,
  notice,
  p,
  screen,
  section,
  strong,
  tick,
} from "party/screens/dom.js";
import { isStorageTimed } from "party/storage/database.js";

const SHORTEST_PASSPHRASE = 12;
const secret = (name, autocomplete) => ({ name, type: "password", autocomplete });

/** A warning if this browser deletes the storage of a page that is not visited. */
export function timedStorage() {
  if (!isStorageTimed()) return null;
  const advice =
    "Safari, and every browser on an iPhone or iPad, deletes what a site has stored once you have browsed on seven days without using that site. " +
    "Unlock this page at least every six days until you have the result, or make your key in Chrome, Edge or Firefox on a computer.";
  return notice("warn", "This browser may delete your key after seven days", p(advice));
}

export function welcomeScreen(create) {
  const act = ({ name, passphrase, again }) => {
    if (!isLine(name, 200)) throw new BadInput("Give your name as one line of at most 200 characters.");
    if ([...passphrase].length < SHORTEST_PASSPHRASE) {
      throw new BadInput(
        `The passphrase needs at least ${SHORTEST_PASSPHRASE} characters. Four unrelated words make a good one.`,
      );
    }
    if (passphrase !== again) throw new BadInput("The two passphrases differ. Type them again.");
    return create(name.trim(), passphrase);
  };
  return screen(
    { title: "Make your key" },
    h(
      "p.lead",
      "fairdraw splits a sum of money among several parties, by a draw that none of them can rig. Your key is your signature in it.",
    ),
    timedStorage(),
    more(
      "Made a key before? It is not in this browser",
      p("Look in the browser, profile and device that you used then, and open this page from the same place."),
      p(
        "If the browser's data was cleared, the key is gone, and a new one cannot take its place in a run that has been created. ",
        "Tell the organiser. Do not restore the browser from a backup.",
      ),
    ),
    form(
      { label: "Make my key", act },
      field("Your party's name", "Exactly as the organiser spells it.", { name: "name", autocomplete: "username" }),
      field(
        "Choose a passphrase",
        "It locks your key in this browser. Nobody can reset it, so note it somewhere safe.",
        secret("passphrase", "new-password"),
      ),
      field("The passphrase again", null, secret("again", "new-password")),
    ),
    note(
      "The key never leaves this browser. Use the same browser and device for every visit, and not a private window.",
    ),
  );
}

export function lineScreen({ key, name }, isPersistent, next) {
  const line = `fairdraw1:${key.public} ${name}`;
  const copy = async ({ target }) => {
    getSelection().selectAllChildren(document.getElementById("line"));
    const isCopied = await navigator.clipboard.writeText(line).then(
      () => true,
      () => false,
    );
    target.textContent = isCopied ? "Copied" : "It is selected: copy it by hand";
    announce(target.textContent);
  };
  return screen(
    { title: "Send this line to the organiser" },
    h("p.lead", "It tells them which key is yours. It is no secret, so an ordinary email will do."),
    h("p.code", { id: "line" }, line),
    button.main("Copy the line", copy),
    section(
      "What happens next",
      p(
        "When the organiser has everyone's line, they send you an invitation. ",
        strong("Come back to this page when it arrives"),
        ". You can close it until then.",
      ),
      timedStorage(),
      button.plain("I have the invitation", next),
      isPersistent === false &&
        note("This browser has not promised to keep your key if its disk runs short, so leave some space free."),
    ),
  );
}

export function unlockScreen(unlock, forgot) {
  return screen(
    { title: "Welcome back" },
    h("p.lead", "Unlock your key, and this page will do whatever is due."),
    form(
      { label: "Unlock", act: ({ passphrase }) => unlock(passphrase) },
      field("Your passphrase", null, secret("passphrase", "current-password")),
    ),
    note(
      strong(
        "Was this browser restored from a backup, or copied from another device, during a run? Then do not unlock. ",
      ),
      "It may have forgotten a step that it took, and taking one twice would let the others rig the draw against you. Tell the organiser.",
    ),
    more(
      "I have forgotten my passphrase",
      p("Nobody can recover it. You can only erase your key, and make a new one."),
      button.plain("Start again", forgot),
    ),
  );
}

export function eraseScreen(erase, back) {
  return screen(
    { title: "Erase your key?" },
    bullets(
      "You can take no further part in any run that was created with this key.",
      "This browser's records of your runs are erased with it.",
      "The organiser will need your new line for the next run.",
    ),
    button.main("Keep my key", back),
    form({ label: "Erase my key", act: erase, look: "plain" }, tick("I understand that this cannot be undone")),
  );
}

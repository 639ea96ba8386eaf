// Screens that stop the person: each says what happened, and what to do about it.

import { LedgerFault, Malformed, StorageFault } from "party/protocol/faults.js";
import { canonical } from "party/protocol/json.js";
import { namesOf } from "party/protocol/terms.js";
import { button, form, h, more, note, p, quoted, saver, screen, tick } from "party/screens/dom.js";
import { listed, moment, sentence, titleOf } from "party/screens/words.js";

const stop = (title, lead, ...content) => screen({ title }, h("p.lead", lead), content);
const stopIn = (kept, title, lead, ...content) =>
  screen({ title, above: quoted(titleOf(kept)) }, h("p.lead", lead), content);
const detail = ({ message }) => note(`In detail: ${message}.`);

export const oldBrowser = () =>
  stop(
    "This browser cannot take part",
    "It lacks something that this page needs, such as Ed25519 signatures.",
    p("Update it, or open this page in a recent Chrome, Edge or Firefox. Nothing has been stored or sent."),
  );

export const insecure = () =>
  stop(
    "This page came over an unsafe connection",
    "Anyone on the way could have changed it, and the browser will not let it sign.",
    p("Ask the organiser for the page as a file, or at an address that starts with “https”."),
  );

export const framed = () =>
  stop(
    "Open this page in a tab of its own",
    "It is inside another page, which could trick you into signing, and where your key might not be kept.",
  );

export const secondTab = () =>
  stop(
    "This page is already open in another tab",
    "Two tabs could take the same step twice, so only one may work.",
    p("Carry on in the other tab or window. If you close that one, this one takes over."),
  );

export const noStorage = (fault) =>
  stop(
    "This browser cannot keep your key",
    sentence(fault.message),
    p("Allow this page to store data, leave any private window, and load the page again."),
  );

export function refusedTerms(fault, back) {
  const again = button.main("Paste another invitation", back);
  if (!(fault instanceof Malformed)) return stop("This page cannot play that run", fault.message, again);
  return stop(
    "Do not join this run",
    "The terms that the ledger sent do not pass this page's checks. You have agreed to nothing.",
    p(`Tell the organiser what is wrong: ${fault.message}.`),
    again,
  );
}

export const notInvited = ({ header }, { name }, showLine) =>
  stop(
    "Your key is not in this run",
    `It is a run among ${listed(namesOf(header.terms))}. None of them has the key that this browser holds for ${listed([name])}.`,
    p("If you sent your line from another browser or device, carry on there."),
    p(
      "If this browser's data was cleared since, that key is gone. The organiser can only create a new run, with the line that you have now.",
    ),
    button.main("Show my public line", showLine),
  );

export const rerun = (earlier, back, allow) =>
  stop(
    "You have been in this draw before",
    `You joined ${listed([titleOf(earlier)])} on ${moment(earlier.joined)}, and it was about exactly the same figures.`,
    p("Whoever can start again until they like the result can cheat you. Ask the organiser why there is a second run."),
    button.main("Do not join", back),
    more(
      "All parties have agreed to a second run",
      form({ label: "Show the terms", act: allow, look: "plain" }, tick("I know why, and I accept the reason")),
    ),
  );

export function convicted(halt, kept) {
  const name = `evidence-${kept.run.slice(0, 8)}.jsonl`;
  return stopIn(
    kept,
    "The ledger has cheated",
    "It signed something that no honest ledger would. This page has stopped for good in this run, and holds the proof.",
    p(
      "Accept no result from this run. Save the proof, and send it to the organiser and the other parties. You need not come back.",
    ),
    saver("Save the proof", name, () => `${canonical(halt.evidence)}\n`, { look: "main" }),
    detail(halt),
    more("How anyone can check it", h("p.code", `fairdraw verify ${name} --run ${kept.run}`)),
  );
}

export const rolledBack = (halt, kept) =>
  stopIn(
    kept,
    "This browser has forgotten one of your steps",
    "It was restored from a backup, or a copy of it has been used. Taking a step twice would let the others rig the draw, so it takes no more in this run.",
    p("If you still have the browser in which you took that step, carry on there. If not, tell the organiser."),
    detail(halt),
  );

export function interrupted(fault, kept, retry) {
  if (fault instanceof StorageFault) {
    return stopIn(
      kept,
      "This browser could not keep your step",
      `${sentence(fault.message)} A step is never sent before it is safely stored.`,
      p(
        "If the disk is full, free some space. Then load the page again at once, since a step may be due. If it no longer knows you, your key is gone: tell the organiser.",
      ),
      button.main("Load the page again", () => location.reload()),
    );
  }
  const isLedgers = fault instanceof LedgerFault || fault instanceof Malformed;
  return stopIn(
    kept,
    isLedgers ? "The ledger sent something wrong" : "This page has had to stop",
    "Nothing more is being sent for you, and a step of yours may be due.",
    p("It is safe to try again. If the same thing happens, tell the organiser at once."),
    button.main("Try again", retry),
    detail(fault),
  );
}

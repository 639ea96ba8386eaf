// A run that was joined: what has happened, what comes next, and whether to come back.

import { protocolOf } from "party/protocol/formats.js";
import { namesOf } from "party/protocol/terms.js";
import { dateNotice, wrongClock } from "party/screens/calendar.js";
import { h, note, notice, p, quoted, screen, strong } from "party/screens/dom.js";
import { timedStorage } from "party/screens/key.js";
import { predictionsScreen, whatWasRead } from "party/screens/predictions.js";
import { resultScreen } from "party/screens/result.js";
import * as stop from "party/screens/stop.js";
import { listed, moment, titleOf } from "party/screens/words.js";

const STEPS = ["Commit", "Open", "Result"];

/** The screen of a joined run, whatever its state. `redraw` shows it afresh. */
export function runScreen(seat, redraw) {
  const { kept, halt, fault, party } = seat;
  if (halt) return halt.evidence ? stop.convicted(halt, kept) : stop.rolledBack(halt, kept);
  if (fault) return stop.interrupted(fault, kept, () => seat.attend());
  if (seat.closedRun) return resultScreen(seat.closedRun);
  if (seat.game) return predictionsScreen(seat, redraw);
  const { title, body } = seat.mayLeave ? waiting(seat) : working(seat);
  const awaited = seat.mayLeave ? awaitedBy(seat) : "";
  return screen(
    { title, above: quoted(titleOf(kept)), news: awaited },
    party && [!isLeftOut(party) && steps(party.chain), repeatNotice(party)],
    body,
    awaited && note(awaited),
    wrongClock(seat.hints),
  );
}

function isLeftOut({ chain, player, isOnlooker }) {
  return isOnlooker || (chain.phase !== "start" && !chain.due.includes(player));
}

function steps({ phase }) {
  const now = { open: 1, close: 2 }[phase] ?? 0;
  const step = (name, index) =>
    h(index < now ? "li.done" : "li", { aria: index === now ? { current: "step" } : {} }, name);
  return h("ol.steps", { aria: { label: "Steps" } }, STEPS.map(step));
}

/** The screen's title and body while the page has yet to settle with the ledger. */
function working({ link, kept, advice }) {
  if (link?.state !== "lost") {
    return {
      title: "One moment",
      body: notice("warn", "Keep this page open", p("It is checking with the ledger, and doing whatever is due.")),
    };
  }
  const body = [
    p(
      `There is no connection to ${kept.ledger}. Check your own connection, and tell the organiser if it stays this way.`,
    ),
    advice && p(advice),
    notice("warn", "Keep this page open", p("It keeps trying by itself, and a step of yours may be due.")),
    kept.backBy > Date.now() && dateNotice("If you must close it, be back by", kept.backBy, kept, "plain"),
  ];
  return { title: "The ledger cannot be reached", body };
}

/** The screen's title and body while nothing is due from the person. */
function waiting({ party, kept }) {
  const { phase, drawers } = party.chain;
  if (phase === "close")
    return { title: "The draw is over", body: [p("The ledger is closing the run."), noDeadline()] };
  if (!drawers.includes(party.player)) {
    const why =
      "Your commitment was not opened in time, or the ledger did not record it. The draw goes on without you.";
    return { title: "You are out of the draw", body: [p(why), noDeadline()] };
  }
  const [title, now, why] = stage(party);
  const committed = kept.predictions && !isLeftOut(party) && note(whatWasRead(kept.predictions));
  return { title, body: [h("p.lead", now), committed, whenToComeBack(kept, why), timedStorage()] };
}

function noDeadline() {
  return notice("quiet", "You have no more deadlines", p("Come back whenever you like, to see how the run ended."));
}

function whenToComeBack(kept, why) {
  const { backFrom, backBy, terms } = kept;
  if (!terms.parameters.asynchronous) {
    const advice = "It does every step by itself. Do not let this device go to sleep.";
    return notice("warn", "Keep this page open until the result appears", p(advice));
  }
  if (!backBy) return noDeadline();
  const early = backFrom
    ? [
        strong(`Come after ${moment(backFrom)}`),
        ", when the commitments close. Before then there may be nothing to do.",
      ]
    : "If you come back and nothing is due yet, it gives you a new date.";
  const closing = "You can close this page. Left open, it carries on by itself.";
  return dateNotice("Come back by", backBy, kept, "main", p(why), p(early), p(closing));
}

/** A title, what has happened, and why to come back. */
function stage(party) {
  const { phase, terms } = party.chain;
  const { sealed } = terms.parameters;
  const { redraws } = protocolOf(terms.parameters);
  const [ifLate, ifLeftOut] = consequences(sealed, redraws);
  if (isLeftOut(party)) {
    const why = `The first step closed without your commitment: it came too late, or the ledger left it out. ${ifLeftOut}`;
    return ["This draw goes on without you", why, "If the draw is repeated, you can take part after all."];
  }
  if (phase === "start") return ["You have joined", "The run starts when the others are here.", ""];
  if (phase === "commit") {
    const secret = sealed ? "your predictions" : "a secret number";
    const now = `The ledger has your commitment to ${secret}, which nobody can read yet.`;
    return ["You have committed", now, `You must come back to open it, or ${ifLate}.`];
  }
  return [
    "You have opened your commitment",
    `The draw is made once the others have opened theirs${redraws ? "" : ", or their time is up"}.`,
    "The result may be ready by then. But if someone does not open, you are needed for a new draw.",
  ];
}

/** What follows for a party that does not open, and for one that has no commitment. */
function consequences(sealed, redraws) {
  if (sealed) return ["you get nothing", "So you are not in the game, and get nothing. Tell the organiser."];
  if (redraws) return ["you drop out of the draw", "Tell the organiser."];
  return ["the result takes longer and names you", "The guarantee covers you all the same."];
}

/** A notice that the draw is being repeated, if it is. */
function repeatNotice({ chain, player }) {
  const withheld = chain.draws.at(-1)?.withheld;
  if (!withheld?.length || withheld.includes(player) || chain.phase === "close") return null;
  const names = listed(withheld.map((other) => chain.terms.roster[other].name));
  return notice(
    "quiet",
    "The draw is being repeated",
    p(`${names} committed and did not open, and can take no further part in it. Everyone else draws a new number.`),
  );
}

/** Whom the ledger says that it waits for, in a sentence. */
function awaitedBy({ hints, party: { chain, player } }) {
  if (hints?.round !== chain.height) return "";
  const names = namesOf(chain.terms).filter((name, index) => index !== player && hints.awaited.includes(name));
  const until = hints.deadline && chain.terms.parameters.asynchronous ? `, until ${moment(hints.deadline)}` : "";
  return names.length ? `The ledger is waiting for ${listed(names)}${until}.` : "";
}

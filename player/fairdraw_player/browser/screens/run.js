// A run that was joined: what has happened, what comes next, and whether to come back.

import { namesOf } from "party/protocol/terms.js";
import { dateNotice, wrongClock } from "party/screens/calendar.js";
import { h, note, notice, p, quoted, screen } from "party/screens/dom.js";
import { timedStorage } from "party/screens/key.js";
import { resultScreen } from "party/screens/result.js";
import * as stop from "party/screens/stop.js";
import { listed, moment, titleOf } from "party/screens/words.js";

const STEPS = ["Commit", "Open", "Result"];

export function runScreen(seat) {
  const { kept, halt, fault, party } = seat;
  if (halt) return halt.evidence ? stop.convicted(halt, kept) : stop.rolledBack(halt, kept);
  if (fault) return stop.interrupted(fault, kept, () => seat.attend());
  if (seat.outcome) return resultScreen(seat.outcome);
  const { title, body } = seat.mayLeave ? waiting(seat) : working(seat);
  const awaited = seat.mayLeave ? awaitedBy(seat) : "";
  return screen(
    { title, above: quoted(titleOf(kept)), news: awaited },
    party && [!isLeftOut(party) && steps(party.chain), redraw(party)],
    body,
    awaited && note(awaited),
    wrongClock(seat.hints),
  );
}

function isLeftOut({ chain, player }) {
  return chain.phase !== "start" && !chain.due.includes(player);
}

function steps({ phase }) {
  const now = { open: 1, close: 2 }[phase] ?? 0;
  const step = (name, index) =>
    h(index < now ? "li.done" : "li", { aria: index === now ? { current: "step" } : {} }, name);
  return h("ol.steps", { aria: { label: "Steps" } }, STEPS.map(step));
}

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

function waiting({ party: { chain, player }, kept }) {
  const { phase, drawers, due } = chain;
  if (phase === "close" || !drawers.includes(player)) {
    const why =
      phase === "close"
        ? "The ledger is closing the run."
        : "Your commitment was not opened in time, or the ledger did not record it. The draw goes on without you.";
    const body = [
      p(why),
      notice("quiet", "You have no more deadlines", p("Come back whenever you like, to see how the run ended.")),
    ];
    return { title: phase === "close" ? "The draw is over" : "You are out of the draw", body };
  }
  const [title, now, why] = stage(phase, due.includes(player));
  const back = kept.terms.parameters.asynchronous
    ? dateNotice(
        "Come back by",
        kept.backBy,
        kept,
        "main",
        p(why),
        p(
          "You can close this page. Left open, it carries on by itself. If you come back and nothing is due yet, it gives you a new date.",
        ),
      )
    : notice(
        "warn",
        "Keep this page open until the result appears",
        p("It does every step by itself. Do not let this device go to sleep."),
      );
  return { title, body: [h("p.lead", now), back, timedStorage()] };
}

function stage(phase, isDue) {
  if (phase === "start") return ["You have joined", "The run starts when the others are here.", ""];
  if (phase === "commit") {
    return [
      "You have committed",
      "The ledger has your commitment to a secret number, which nobody can read yet.",
      "You must come back to open it, or you drop out of the draw.",
    ];
  }
  if (isDue) {
    return [
      "You have opened your commitment",
      "Once the others have opened theirs, the draw is made.",
      "The result may be ready by then. But if someone does not open, you are needed for a new draw.",
    ];
  }
  return [
    "This draw goes on without you",
    "The first step closed without your commitment: it came too late, or the ledger left it out. Tell the organiser.",
    "If the draw is repeated, you can take part after all.",
  ];
}

function redraw({ chain, player }) {
  const withheld = chain.draws.at(-1)?.withheld;
  if (!withheld?.length || withheld.includes(player) || chain.phase === "close") return null;
  const names = listed(withheld.map((other) => chain.terms.roster[other].name));
  return notice(
    "quiet",
    "The draw is being repeated",
    p(`${names} committed and did not open, and can take no further part in it. Everyone else draws a new number.`),
  );
}

function awaitedBy({ hints, party: { chain, player } }) {
  if (hints?.round !== chain.height) return "";
  const names = namesOf(chain.terms).filter((name, index) => index !== player && hints.awaited.includes(name));
  const until = hints.deadline && chain.terms.parameters.asynchronous ? `, until ${moment(hints.deadline)}` : "";
  return names.length ? `The ledger is waiting for ${listed(names)}${until}.` : "";
}

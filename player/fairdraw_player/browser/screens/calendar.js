// A date to come back by, on the screen and as an iCalendar file (RFC 5545).

import { utf8 } from "party/protocol/bytes.js";
import { h, notice, p, saver } from "party/screens/dom.js";
import { moment, titleOf } from "party/screens/words.js";

const HOUR_MS = 3_600_000;
const FAR_AHEAD_MS = 300_000;
const LINE_BYTES = 75;

/** A warning if this device's clock is well ahead of the ledger's. */
export function wrongClock(hints) {
  if (!(hints?.ahead > FAR_AHEAD_MS)) return null;
  const advice = "The dates on this page are by the ledger's clock. Do not rely on this device to remind you.";
  return notice("warn", "This device's clock is ahead of the ledger's", p(advice));
}

/**
 * A notice with a date and a button that saves it to a calendar. `run` has the `run` id, the `terms` and the
 * `ledger`.
 */
export function dateNotice(lead, by, run, look, ...content) {
  const date = h("time.date", { dateTime: new Date(by - (by % 1000)).toISOString() }, moment(by));
  const file = saver("Add it to my calendar", `fairdraw-${run.run.slice(0, 8)}.ics`, () => calendar(by, run), {
    look,
    type: "text/calendar",
  });
  return notice("warn", [lead, " ", date], content, file);
}

/** A notice with the date by which to commit in an asynchronous run. */
export function commitBy(run, hints) {
  const { closes, round_timeout_ms: timeout, sealed } = run.terms.parameters;
  const verb = sealed ? "Commit" : "Join";
  if (closes)
    return dateNotice(
      `${verb} by`,
      1000 * closes,
      run,
      "plain",
      p("This date is in the terms, and nobody can extend it."),
    );
  if (!hints) return notice("warn", `${verb} now if you can`, p("The ledger does not say how much time is left."));
  return dateNotice(`${verb} by`, hints.deadline ?? hints.asked - hints.ahead + timeout, run, "plain");
}

/**
 * An iCalendar file. The event ends at the deadline, and rings well before it. A later file replaces an earlier
 * one.
 */
function calendar(by, kept) {
  const timeout = kept.terms.parameters.round_timeout_ms;
  const about =
    `Open the fairdraw page in the same browser as before, by ${moment(by)}.\nThe page: ${location.href}\n` +
    `The invitation: ${kept.ledger}/v1/runs/${kept.run}`;
  const lines = [
    "BEGIN:VCALENDAR",
    "VERSION:2.0",
    "PRODID:-//fairdraw//party.html//EN",
    "BEGIN:VEVENT",
    `UID:${kept.run}`,
    `SEQUENCE:${Math.floor(Date.now() / 60_000)}`,
    `DTSTAMP:${stamp(Date.now())}`,
    `DTSTART:${stamp(by - Math.min(HOUR_MS, timeout / 4))}`,
    `DTEND:${stamp(by)}`,
    `SUMMARY:${escaped(`Last chance to take your step: ${titleOf(kept)}`)}`,
    `DESCRIPTION:${escaped(about)}`,
    "BEGIN:VALARM",
    "ACTION:DISPLAY",
    "DESCRIPTION:Open the fairdraw page",
    `TRIGGER;RELATED=END:-PT${Math.ceil(timeout / 2000)}S`,
    "END:VALARM",
    "END:VEVENT",
    "END:VCALENDAR",
  ];
  return lines.map((line) => `${folded(line)}\r\n`).join("");
}

const stamp = (time) => new Date(time).toISOString().replace(/[-:]|\.\d+/g, "");
const escaped = (text) => text.replace(/[\\;,]/g, "\\$&").replaceAll("\n", "\\n");

function folded(line) {
  const pieces = [""];
  for (const character of line) {
    if (utf8(pieces.at(-1) + character).length > LINE_BYTES) pieces.push(" ");
    pieces[pieces.length - 1] += character;
  }
  return pieces.join("\r\n");
}

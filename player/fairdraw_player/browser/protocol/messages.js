// What a ledger may say on the websocket.

import { demand } from "party/protocol/faults.js";
import { bytes, exactly, flag, integer, list, oneOf, parse, text } from "party/protocol/json.js";
import { KINDS } from "party/protocol/signed.js";

/** The characters in a message, beyond its payloads. */
const LONGEST_FRAME = 1 << 20;

const height = integer(0, Number.MAX_SAFE_INTEGER);
const entry = exactly({
  player: integer(0, 999),
  payload: bytes(),
  signature: bytes(64),
});
const FIELDS = new Map(
  Object.entries({
    challenge: { nonce: bytes(32) },
    welcome: { height },
    block: { height, kind: oneOf(...KINDS), previous: bytes(32), entries: list(entry, 0, 1000), signature: bytes(64) },
    entry: { round: height, entry },
    refusal: { reason: text, retry: flag },
  }),
);

/** A websocket frame as a message of a known type and shape. Its payloads may hold `payloadBytes` in all. */
export function decodeMessage(frame, payloadBytes = 0) {
  const longest = LONGEST_FRAME + (payloadBytes * 4) / 3;
  demand(typeof frame === "string" && frame.length <= longest, "a message is too long, or is not text");
  const message = parse(frame);
  demand(FIELDS.has(message?.type), "a message is of no known type");
  exactly({ type: text, ...FIELDS.get(message.type) })(message, message.type);
  return message;
}

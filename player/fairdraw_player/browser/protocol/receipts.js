// The other parties' receipts, from which the page learns of a dispute without the evaluator's word.

import { bytes, fits, having, hex32, integer, oneOf, orNull } from "party/protocol/json.js";
import { isSigned } from "party/protocol/keys.js";
import { BASES, receiptMessage } from "party/protocol/signed.js";

const MOST_A_PLAYER = 4;

/** The names of those who have signed another closing block or result than this report's. Forgeries do not count. */
export async function dissenters(receipts, { run, head, result }, { roster }) {
  const shape = having({
    run: oneOf(run),
    head: hex32,
    result: hex32,
    values: orNull(hex32),
    player: integer(0, roster.length - 1),
    basis: oneOf(...BASES),
    signature: bytes(64),
  });
  const names = new Set();
  for (const receipt of receipts.slice(0, MOST_A_PLAYER * roster.length)) {
    if (!fits(shape, receipt) || (receipt.head === head && receipt.result === result)) continue;
    const { name, key } = roster[receipt.player];
    if (await isSigned(key, receiptMessage(receipt), receipt.signature)) names.add(name);
  }
  return [...names];
}

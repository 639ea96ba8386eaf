// The bytes that are hashed and signed. `run` is in hex; the rest is spelled as on the wire.

import { base64, concat, fromBase64, fromHex, hex, sha256, tag, u8, u16, u32, u64 } from "party/protocol/bytes.js";
import { isSigned } from "party/protocol/keys.js";

export const KINDS = ["start", "commit", "open", "close"];
export const BASES = ["computed", "attested", "shown"];
const ONLY_LANE = 0;

/** The commitment to a record, for the commit block at this height. */
export async function commitment(run, height, player, record) {
  return base64(
    await sha256(tag("commit"), fromHex(run), u64(height), u32(ONLY_LANE), u16(player), fromBase64(record)),
  );
}

/**
 * The bytes that an entry signs. `block` needs only the `height` and `previous` of the block that is to hold the
 * entry.
 */
export async function entryMessage(run, block, { player, payload }) {
  const place = concat(fromHex(run), u64(block.height), u16(player), fromBase64(block.previous));
  return concat(tag("entry"), place, await sha256(fromBase64(payload)));
}

export async function blockHash(run, { height, kind, previous, entries }) {
  const held = await Promise.all(
    entries.map(async ({ player, payload, signature }) =>
      concat(u16(player), await sha256(fromBase64(payload)), fromBase64(signature)),
    ),
  );
  return base64(
    await sha256(tag("block"), fromHex(run), u64(height), u8(KINDS.indexOf(kind)), fromBase64(previous), ...held),
  );
}

/** The block's hash if the ledger with this key signed it, and otherwise null. */
export async function sealedHash(run, ledger, block) {
  const hash = await blockHash(run, block);
  return (await isSigned(ledger, concat(tag("seal"), fromBase64(hash)), block.signature)) ? hash : null;
}

/** The message that proves this key to a ledger, and asks for the blocks from `height` on. */
export async function hello(key, run, player, nonce, height) {
  const signature = await key.sign(concat(tag("hello"), fromHex(run), fromBase64(nonce)));
  return { type: "hello", proofs: [{ player, signature }], height, live: false };
}

/** A pass to read a private run. `expires` is in seconds since 1970. */
export async function readPass(key, run, expires) {
  const signature = await key.sign(concat(tag("pass"), fromHex(run), u64(expires)));
  return `${key.public}.${expires}.${hex(fromBase64(signature))}`;
}

/** The bytes that a receipt signs. */
export function receiptMessage({ run, head, result, values, player, basis }) {
  const digests = fromHex(run + head + result + (values ?? "00".repeat(32)));
  return concat(tag("receipt", 2), digests, u16(player), u8(BASES.indexOf(basis)));
}

/** This key's receipt for a result that it was shown. `head` and `result` are in hex. */
export async function shownReceipt(key, run, player, head, result) {
  const receipt = { type: "receipt", format: 1, run, head, player, result, values: null, basis: "shown" };
  return { ...receipt, signature: await key.sign(receiptMessage(receipt)) };
}

// An honest player, with no sockets.
//
// Invariants, whatever the ledger sends:
// - A key signs at most one entry for a round, and the journal has it before anyone else does.
// - An opening is signed on top of the commit block that holds its own commitment, and no other.
//
// Both rest on the journal (storage/vault.js), whose slots are written once. After a write, a party
// goes on from what the slot holds, which need not be what it wrote. So they hold even for two
// parties on one journal.

import { base64, concat, fromBase64, randomBytes } from "party/protocol/bytes.js";
import { Chain, NONCE_BYTES, VALUE_BYTES } from "party/protocol/chain.js";
import { LedgerConvicted, LedgerFault, RolledBack } from "party/protocol/faults.js";
import { isSigned } from "party/protocol/keys.js";
import { blockHash, commitment, entryMessage, hello, sealedHash } from "party/protocol/signed.js";
import { seatOf } from "party/protocol/terms.js";

/** One key's view of one run. */
export class Party {
  #key;
  #journal;

  constructor(key, journal) {
    const { run, terms } = journal.kept;
    this.#key = key;
    this.#journal = journal;
    this.player = seatOf(terms, key.public);
    this.chain = new Chain(run, terms);
  }

  /** The party as far as its journal goes. */
  static async resume(key, journal) {
    const party = new Party(key, journal);
    for (const block of journal.kept.blocks) party.chain = await party.chain.after(block);
    return party;
  }

  /** Whether it only follows the run, having no predictions where the terms ask for them. */
  get isOnlooker() {
    const { terms, predictions } = this.#journal.kept;
    return Boolean(terms.parameters.sealed && !predictions);
  }

  /** The answer to a challenge. It asks for our last block again, to see at once whether the ledger stands by it. */
  hello({ nonce }) {
    return hello(this.#key, this.chain.run, this.player, nonce, Math.max(0, this.chain.height - 1));
  }

  /** Follows the chain by one block, unless that block is known already. */
  async receive(block) {
    await this.#convictIfProved(block);
    if (block.height < this.chain.height) return this.#compareWithKept(block);
    const next = await this.chain.after(block);
    const own = this.#ownEntry(block);
    if (own && !isSameEntry(own, this.#journal.kept.sent[block.height]?.entry)) throw forgotten(block.height);
    await this.#journal.keepBlock(block);
    await this.#compareWithKept(block);
    this.chain = next;
  }

  /** The message for the open round, if one is due: the same one, however often it is asked for. */
  async post() {
    const { run, height, head, phase, due } = this.chain;
    const { sent, predictions } = this.#journal.kept;
    if (!due.includes(this.player) || this.isOnlooker) return null;
    if (!sent[height]) {
      const record = phase === "commit" ? newRecord(predictions) : sent[height - 1].record;
      const payload = phase === "commit" ? await commitment(run, height, this.player, record) : record;
      const entry = { player: this.player, payload };
      entry.signature = await this.#key.sign(await entryMessage(run, { height, previous: head }, entry));
      await this.#journal.keepSent(height, { entry, record });
    }
    return { type: "entry", round: height, entry: this.#journal.kept.sent[height].entry };
  }

  /**
   * Whether this message from the ledger is our own entry for the open round. A ledger that already holds another
   * one of ours sends that, which shows that the journal has lost it.
   */
  async isAcknowledged({ round, entry }) {
    const { run, height, head } = this.chain;
    if (round !== height || entry.player !== this.player) return false;
    if (isSameEntry(entry, this.#journal.kept.sent[round]?.entry)) return true;
    const message = await entryMessage(run, { height, previous: head }, entry);
    if (await isSigned(this.#key.public, message, entry.signature)) throw forgotten(round);
    return false;
  }

  /** Throws unless this is the block that the journal holds at its height. */
  async #compareWithKept(block) {
    const { run, blocks } = this.#journal.kept;
    if ((await blockHash(run, block)) === (await blockHash(run, blocks[block.height]))) return;
    await this.#convictIfProved(block);
    throw new LedgerFault(`block ${block.height}: it differs from the one sent before`);
  }

  #ownEntry(block) {
    return block.entries.find(({ player }) => player === this.player);
  }

  /** Throws `LedgerConvicted` if the block proves one of the four charges under "Evidence" in docs/protocol.md. */
  async #convictIfProved(block) {
    const { run, terms, blocks } = this.#journal.kept;
    const hash = await sealedHash(run, terms.ledger, block);
    if (!hash) return;
    const convict = (charge, ...known) => {
      throw new LedgerConvicted(charge, { type: "evidence", format: 1, terms, blocks: [...known, block] });
    };
    const { height, previous } = block;
    const [beside, before, own] = [blocks[height], blocks[height - 1], this.#ownEntry(block)];
    if (beside && (await blockHash(run, beside)) !== hash)
      convict(`signed two different blocks at height ${height}`, beside);
    if (before && (await blockHash(run, before)) !== previous) {
      convict(`signed block ${height} on top of another block ${height - 1}`, before);
    }
    if (height === 0 && previous !== new Chain(run, terms).head)
      convict("signed a first block that does not follow from the terms");
    if (own && !(await isSigned(this.#key.public, await entryMessage(run, block, own), own.signature))) {
      convict(`put an entry in block ${height} that you did not sign there`);
    }
  }
}

/** A fresh secret record, around the party's packed predictions if it has any. */
function newRecord(predictions) {
  return base64(concat(randomBytes(VALUE_BYTES), fromBase64(predictions?.packed ?? ""), randomBytes(NONCE_BYTES)));
}

function forgotten(round) {
  return new RolledBack(`round ${round} holds a step that your key signed, and this browser has no record of it`);
}

function isSameEntry(entry, other) {
  return ["player", "payload", "signature"].every((field) => entry[field] === other?.[field]);
}

// The blocks of one run of the protocol seeded or binding. Step numbers are those of "Verifying a transcript".

import { base64, fromBase64, fromHex } from "party/protocol/bytes.js";
import { LedgerFault } from "party/protocol/faults.js";
import { protocolOf } from "party/protocol/formats.js";
import { isWellFormed, sealedSize } from "party/protocol/sealed.js";
import { commitment, sealedHash } from "party/protocol/signed.js";

const COMMITMENT_BYTES = 32;
/** A record is the random value, then any sealed predictions, then the nonce. */
export const [VALUE_BYTES, NONCE_BYTES] = [32, 16];

/** Where a run stands. A chain never changes: `after` makes the next one. */
export class Chain {
  /** The height of the next block, and so the number of the round that is open. */
  height = 0;
  /** The kind of the next block. */
  phase = "start";
  closed = false;
  /** Each player's commitment, in the open phase. */
  commitments = new Map();
  /** For each draw that has ended, the players who `withheld`, and those who were `absent`. */
  draws = [];
  /** The players whose values made the seed. Empty if there is none, or the run was cut short. */
  contributors = [];
  cutShort = false;

  constructor(run, terms) {
    this.run = run;
    this.terms = terms;
    this.head = base64(fromHex(run));
    this.drawers = [...terms.roster.keys()];
  }

  /** Who must post in the open round. */
  get due() {
    if (this.phase === "commit") return this.drawers;
    return this.phase === "open" ? [...this.commitments.keys()] : [];
  }

  /** The bytes in an opening. */
  get recordBytes() {
    const { sealed } = this.terms.parameters;
    return VALUE_BYTES + (sealed ? sealedSize(sealed) : 0) + NONCE_BYTES;
  }

  /** The players of the closed run's game. With sealed predictions, those are the ones who opened. */
  get inGame() {
    return this.terms.parameters.sealed ? this.contributors : [...this.terms.roster.keys()];
  }

  /** Whether the closed run has a seed and a game, from which a result follows. */
  get hasResult() {
    const needed = protocolOf(this.terms.parameters).redraws ? this.contributors : this.inGame;
    return !this.cutShort && needed.length > 0;
  }

  /**
   * Whether the terms leave the estimator no choice but to value every coalition, so that the seed plays no part.
   * Its plan always enumerates 256 coalitions or fewer, if the evaluations allow it.
   */
  get isSurelyExact() {
    const { rule, evaluations } = this.terms.parameters;
    return rule === "stratified" && 2 ** this.inGame.length <= Math.min(256, evaluations);
  }

  /** Whether this player is in the game, and the others could not have steered the draw against it. */
  protects(player) {
    const allowsForSteering = this.terms.parameters.grinding_bits !== null;
    return (allowsForSteering ? this.inGame : this.contributors).includes(player);
  }

  /**
   * Checks the next block, and returns the chain with it. Step 7 is left out: no player's own guarantee rests on
   * it.
   */
  async after(block) {
    const check = (condition, otherwise) => {
      if (!condition) throw new LedgerFault(`block ${this.height}: ${otherwise}`);
    };
    check(!this.closed, "it comes after the closing block");
    // 3. Against dropped, repeated and reordered blocks.
    check(block.height === this.height, `block ${block.height} stands in its place`);
    // 4. Against anyone but the ledger changing a block.
    const head = await sealedHash(this.run, this.terms.ledger, block);
    check(head, "the ledger's signature does not match its content");
    // 5. Against the ledger rewriting an earlier block.
    check(block.previous === this.head, "it does not follow from the block before it");
    // 6. Against skipped phases, and entries that are repeated or not due.
    check([this.phase, "close"].includes(block.kind), `its kind is ${block.kind} where ${this.phase} was due`);
    const due = block.kind === "close" ? [] : this.due;
    const size = block.kind === "commit" ? COMMITMENT_BYTES : this.recordBytes;
    block.entries.forEach(({ player, payload }, index) => {
      check(index === 0 || block.entries[index - 1].player < player, "its entries are repeated or out of order");
      check(due.includes(player), `player ${player} is not due in it`);
      check(fromBase64(payload).length === size, `the entry of player ${player} has the wrong length`);
    });
    const next = { height: this.height + 1, head, ...(await this.#changesBy(block)) };
    return Object.assign(new Chain(this.run, this.terms), this, next);
  }

  /** The fields that a checked block changes. */
  async #changesBy({ kind, entries }) {
    const payloads = new Map(entries.map(({ player, payload }) => [player, payload]));
    if (kind === "start") return { phase: "commit" };
    if (kind === "commit") return { phase: "open", commitments: payloads };
    if (kind === "close") return { phase: "close", closed: true, cutShort: this.phase !== "close" };
    // 8. Openings are checked against their commitments, and decide whether there is another draw.
    const [opened, withheld] = [[], []];
    for (const [player, promised] of this.commitments) {
      const isOpened = payloads.has(player) && (await this.#opens(player, payloads.get(player), promised));
      (isOpened ? opened : withheld).push(player);
    }
    const absent = this.drawers.filter((player) => !this.commitments.has(player));
    const draws = [...this.draws, { withheld, absent }];
    if (!protocolOf(this.terms.parameters).redraws) return { phase: "close", draws, contributors: opened };
    const drawers = this.drawers.filter((player) => !withheld.includes(player));
    return {
      phase: withheld.length && drawers.length ? "commit" : "close",
      drawers,
      draws,
      contributors: withheld.length ? [] : opened,
    };
  }

  /** Whether a record is a valid opening of this commitment. */
  async #opens(player, record, promised) {
    const { sealed } = this.terms.parameters;
    if ((await commitment(this.run, this.height - 1, player, record)) !== promised) return false;
    return !sealed || isWellFormed(sealed, fromBase64(record).subarray(VALUE_BYTES, -NONCE_BYTES));
  }
}

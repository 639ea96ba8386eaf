// The blocks of one run of the protocol seeded. Step numbers are those of "Verifying a transcript".

import { base64, fromBase64, fromHex } from "party/protocol/bytes.js";
import { LedgerFault } from "party/protocol/faults.js";
import { COMMITMENT_BYTES, RECORD_BYTES } from "party/protocol/messages.js";
import { commitment, sealedHash } from "party/protocol/signed.js";

/** Where a run stands. A chain never changes: `after` makes the next one. */
export class Chain {
  /** Of the next block, and so the number of the round that is open. */
  height = 0;
  /** The kind of the next block. */
  phase = "start";
  closed = false;
  /** By player, in the open phase. */
  commitments = new Map();
  /** For each draw that has ended, the players who `opened` and those who `withheld`. */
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

  /** Whether the others could not have steered the draw against this player. */
  protects(player) {
    return this.terms.parameters.grinding_bits !== null || this.contributors.includes(player);
  }

  /** Checks the next block, and returns the chain with it. Step 7 is left out: no player's own guarantee rests on it. */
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
    const size = block.kind === "commit" ? COMMITMENT_BYTES : RECORD_BYTES;
    block.entries.forEach(({ player, payload }, index) => {
      check(index === 0 || block.entries[index - 1].player < player, "its entries are repeated or out of order");
      check(due.includes(player), `player ${player} is not due in it`);
      check(fromBase64(payload).length === size, `the entry of player ${player} has the wrong length`);
    });
    const next = { height: this.height + 1, head, ...(await this.#changesBy(block)) };
    return Object.assign(new Chain(this.run, this.terms), this, next);
  }

  async #changesBy({ kind, entries }) {
    const payloads = new Map(entries.map(({ player, payload }) => [player, payload]));
    if (kind === "start") return { phase: "commit" };
    if (kind === "commit") return { phase: "open", commitments: payloads };
    if (kind === "close") return { phase: "close", closed: true, cutShort: this.phase !== "close" };
    // 8. Openings are checked against their commitments, and decide whether there is another draw.
    const [opened, withheld] = [[], []];
    for (const [player, promised] of this.commitments) {
      const matches =
        payloads.has(player) &&
        (await commitment(this.run, this.height - 1, player, payloads.get(player))) === promised;
      (matches ? opened : withheld).push(player);
    }
    const drawers = this.drawers.filter((player) => !withheld.includes(player));
    return {
      phase: withheld.length && drawers.length ? "commit" : "close",
      drawers,
      draws: [...this.draws, { opened, withheld }],
      contributors: withheld.length ? [] : opened,
    };
  }
}

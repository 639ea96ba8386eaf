// What follows a run's close: the evaluator's result, the receipt, and the files to keep.

import { pause } from "party/net/link.js";
import { restFor } from "party/net/rest.js";
import { Fault } from "party/protocol/faults.js";
import { canonical } from "party/protocol/json.js";
import { checkedResult } from "party/protocol/result.js";
import { shownReceipt } from "party/protocol/signed.js";

const RETRY_MS = 10_000;

/** One party's closed run. `onChange` is called whenever there may be something new to show. */
export class ClosedRun {
  /** The evaluator's checked `report`, or the `problem` in getting it. Null until it has been asked. */
  answer = null;
  #named = null;
  #inquiry = 0;
  #vault;
  #journal;
  #onChange;

  constructor(vault, party, onChange) {
    this.party = party;
    [this.#vault, this.#journal, this.#onChange] = [vault, vault.journal(party.chain.run), onChange];
  }

  get kept() {
    return this.#journal.kept;
  }

  /** The evaluator's address: the person's own choice, or else the one that the ledger names. */
  get evaluator() {
    return this.kept.evaluator ?? this.#named;
  }

  /** Asks the evaluator until it has the result, or until a later call takes over. */
  async inquire() {
    const inquiry = ++this.#inquiry;
    this.answer = null;
    this.#onChange();
    while (inquiry === this.#inquiry) {
      const answer = await this.#askEvaluator();
      if (inquiry !== this.#inquiry) return;
      this.answer = answer;
      this.#onChange();
      if (answer.report) return;
      await pause(RETRY_MS);
    }
  }

  async chooseEvaluator(evaluator) {
    await this.#journal.keep({ evaluator });
    this.inquire();
  }

  /** Signs the figures of this checked report, and sends the receipt to the ledger. */
  async sign({ head, result }) {
    const { run, ledger, receipt: earlier } = this.kept;
    const receipt =
      earlier?.result === result ? earlier : await shownReceipt(this.#vault.key, run, this.party.player, head, result);
    await this.#journal.keep({ receipt, isDelivered: false });
    await this.#rest(ledger).post(receipt);
    await this.#journal.keep({ isDelivered: true });
    this.#onChange();
  }

  /** The transcript, from this browser's own record. */
  async transcript() {
    const lines = [await this.#vault.header(this.kept.run), ...this.kept.blocks];
    return lines.map((line) => `${canonical(line)}\n`).join("");
  }

  /** The run's whole folder as a zip file, from the evaluator. */
  bundle() {
    return this.#rest(this.evaluator).bundle();
  }

  /** What the custodian or the referee has signed, from the ledger. */
  attestation() {
    return this.#rest(this.kept.ledger).attestation();
  }

  #rest(address) {
    return restFor(address, this.kept, this.#vault.key);
  }

  /** The evaluator's checked `report`, or the `problem` with it, or neither if no evaluator is known. */
  async #askEvaluator() {
    if (!this.evaluator) this.#named = (await this.#rest(this.kept.ledger).hints())?.evaluator;
    if (!this.evaluator) return {};
    try {
      // The receipts come first, so that an honest evaluator has seen them all.
      const receipts = await this.#rest(this.kept.ledger).receipts();
      const report = await this.#rest(this.evaluator).report();
      const { game } = await this.#vault.header(this.kept.run);
      return { report: await checkedResult(report, this.party.chain, game, receipts) };
    } catch (problem) {
      if (problem instanceof Fault) return { problem };
      throw problem;
    }
  }
}

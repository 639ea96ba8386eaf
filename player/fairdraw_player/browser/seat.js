// A key's place in one run that it has joined. It does whatever is due for as long as the page is open.

import { Link, pause } from "party/net/link.js";
import { restFor } from "party/offer.js";
import { Fault, LedgerConvicted, RolledBack } from "party/protocol/faults.js";
import { canonical } from "party/protocol/json.js";
import { Party } from "party/protocol/party.js";
import { checkedResult } from "party/protocol/result.js";
import { shownReceipt } from "party/protocol/signed.js";

const POLL_MS = 10_000;

/** `onChange` is called whenever there may be something new to show. */
export class Seat {
  party = null;
  link = null;
  /** The ledger's unsigned word, for showing only. */
  hints = null;
  /** What stopped this visit. One that ends the run for good is in `kept.halt` too. */
  fault = null;
  /** The evaluator's checked `report`, or the `problem` in getting it. */
  answer = null;
  #vault;
  #journal;
  #onChange;
  #datedRound = -1;
  #inquiry = 0;

  constructor(vault, run, onChange) {
    [this.#vault, this.#journal, this.#onChange] = [vault, vault.journal(run), onChange];
  }

  get kept() {
    return this.#journal.kept;
  }

  get evaluator() {
    return this.kept.evaluator ?? this.hints?.evaluator ?? null;
  }

  /** Whether the ledger has everything that is due from us. */
  get isSettled() {
    return this.link?.state === "connected" && this.link.settled === this.party.chain.height;
  }

  async attend() {
    if (this.kept.halt) return;
    try {
      [this.fault, this.link] = [null, null];
      this.party = await Party.resume(this.#vault.key, this.#journal);
      this.link = new Link(this.party, () => `${this.kept.ledger}/v1/runs/${this.kept.run}`, () => this.#takeStock());
      this.#watch(this.link);
      await this.link.play();
      if (this.party.chain.contributors.length) await this.inquire();
    } catch (fault) {
      await this.#stop(fault);
    }
    this.#onChange();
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
      await pause(POLL_MS);
    }
  }

  async chooseEvaluator(evaluator) {
    await this.#journal.keep({ evaluator });
    this.inquire();
  }

  /** Signs the figures of this checked report, and sends the receipt to the ledger. */
  async sign({ head, result }) {
    const { run, ledger, receipt: earlier } = this.kept;
    const receipt = earlier?.result === result ? earlier : await shownReceipt(this.#vault.key, run, this.party.player, head, result);
    await this.#journal.keep({ receipt, isDelivered: false });
    await this.#rest(ledger).post(receipt);
    await this.#journal.keep({ isDelivered: true });
    this.#onChange();
  }

  async transcript() {
    const lines = [await this.#vault.header(this.kept.run), ...this.kept.blocks];
    return lines.map((line) => `${canonical(line)}\n`).join("");
  }

  #rest(address) {
    return restFor(address, this.kept.run, this.kept.terms, this.#vault.key);
  }

  async #askEvaluator() {
    if (!this.evaluator) this.hints = await this.#rest(this.kept.ledger).hints();
    if (!this.evaluator) return {};
    try {
      return { report: await checkedResult(await this.#rest(this.evaluator).report(), this.party.chain) };
    } catch (problem) {
      if (problem instanceof Fault) return { problem };
      throw problem;
    }
  }

  async #takeStock() {
    const { height } = this.party.chain;
    if (this.isSettled && this.#datedRound < height) {
      this.#datedRound = height;
      await this.#setDate(Date.now());
      this.#fetchHints();
    }
    this.#onChange();
  }

  /** No later round can end until one round timeout after a moment at which this one was open. */
  async #setDate(openAt) {
    const { asynchronous, round_timeout_ms: timeout } = this.kept.terms.parameters;
    if (asynchronous) await this.#journal.keep({ backBy: openAt + timeout });
  }

  async #fetchHints() {
    this.hints = (await this.#rest(this.kept.ledger).hints()) ?? this.hints;
    this.#onChange();
  }

  /** Keeps the hints and the date fresh, and mends a connection that has fallen behind the ledger. */
  async #watch(link) {
    for (let stuckAt = null; ; ) {
      await pause(POLL_MS);
      if (link !== this.link || this.fault || this.party.chain.closed) return;
      const before = this.hints;
      await this.#fetchHints();
      if (this.hints === before) continue;
      const { height, terms } = this.party.chain;
      const isUpToDate = this.isSettled && this.hints.round <= height;
      if (!isUpToDate && stuckAt === height) link.reconnect();
      stuckAt = isUpToDate || stuckAt === height ? null : height;
      // A date that moved with every poll would be no use to a reader.
      const isDateNear = this.kept.backBy - Date.now() < terms.parameters.round_timeout_ms / 2;
      if (isUpToDate && isDateNear) await this.#setDate(this.hints.asked).catch((fault) => this.#stop(fault));
      this.#onChange();
    }
  }

  async #stop(fault) {
    this.fault = fault;
    if (!(fault instanceof Fault)) reportError(fault);
    if (fault instanceof LedgerConvicted || fault instanceof RolledBack) {
      // A ledger could hide next time what it has just let slip. If this write fails, so do all others.
      const halt = { message: fault.message, evidence: fault.evidence ?? null };
      await this.#journal.keep({ halt }).catch(() => "the fault is shown all the same");
    }
  }
}

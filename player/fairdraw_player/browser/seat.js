// A key's place in one run that it has joined. It does whatever is due for as long as the page is open.

import { localNetworkAdvice } from "party/net/address.js";
import { Link, pause } from "party/net/link.js";
import { restFor } from "party/net/rest.js";
import { Outcome } from "party/outcome.js";
import { Fault, LedgerConvicted, RolledBack } from "party/protocol/faults.js";
import { Party } from "party/protocol/party.js";

const POLL_MS = 10_000;
const CLOCK_SLACK_MS = 60_000;

/** One key's place in one run. `onChange` is called whenever there may be something new to show. */
export class Seat {
  party = null;
  link = null;
  /** The ledger's unsigned word, for showing only. */
  hints = null;
  /** What may mend a lost connection, where the browser gives a reason. */
  advice = null;
  /** What stopped this visit. One that ends the run for good is in `kept.halt` too. */
  fault = null;
  /** Set once the run is closed. */
  outcome = null;
  #vault;
  #journal;
  #onChange;
  /** The last round for which a date was asked, and the last for which one was kept. */
  #askedRound = -1;
  #datedRound = -1;
  #isAttending = false;

  constructor(vault, run, onChange) {
    [this.#vault, this.#journal, this.#onChange] = [vault, vault.journal(run), onChange];
  }

  get kept() {
    return this.#journal.kept;
  }

  /** What has ended the run for good, even if it could not be stored. */
  get halt() {
    const { kept, fault } = this;
    const isFinal = fault instanceof LedgerConvicted || fault instanceof RolledBack;
    return kept.halt ?? (isFinal ? { message: fault.message, evidence: fault.evidence ?? null } : null);
  }

  /** Whether the ledger has everything that is due from us. */
  get isSettled() {
    return this.link?.state === "connected" && this.link.settled === this.party.chain.height;
  }

  /** Whether the person may leave: nothing is due, and `kept.backBy` is the date for this round. */
  get mayLeave() {
    return this.isSettled && this.#datedRound === this.party.chain.height;
  }

  /** Plays the run to its close, or until a fault. A call during an earlier one does nothing. */
  async attend() {
    if (this.halt || this.#isAttending) return;
    [this.#isAttending, this.fault, this.link] = [true, null, null];
    try {
      this.party = await Party.resume(this.#vault.key, this.#journal);
      this.link = new Link(
        this.party,
        () => `${this.kept.ledger}/v1/runs/${this.kept.run}`,
        () => this.#takeStock(),
      );
      this.#onChange();
      this.#watch(this.link);
      await this.link.play();
      this.outcome = new Outcome(this.#vault, this.party, this.#onChange);
      if (this.party.chain.contributors.length) await this.outcome.inquire();
    } catch (fault) {
      await this.#stop(fault);
    }
    this.#isAttending = false;
    this.#onChange();
  }

  /** Called after each message. Once nothing more is due in a round, it works out when to come back. */
  async #takeStock() {
    const { height } = this.party.chain;
    if (this.link.state === "lost") this.advice = await localNetworkAdvice();
    if (this.isSettled && this.#askedRound < height) {
      this.#askedRound = height;
      const openAt = Date.now();
      // The date waits for the ledger's clock, and the messages must not wait for the date.
      this.#fetchHints().then(() => this.#setDate(height, openAt));
    }
    this.#onChange();
  }

  /**
   * Keeps the date to come back by. No later round can end until one round timeout after `openAt`, a moment at
   * which `round` was open. That is by the earlier of this device's clock and the ledger's.
   */
  async #setDate(round, openAt) {
    const { asynchronous, round_timeout_ms: timeout } = this.kept.terms.parameters;
    if (round !== this.party.chain.height) return;
    try {
      if (asynchronous) await this.#journal.keep({ backBy: openAt - (this.hints?.ahead ?? 0) + timeout });
      this.#datedRound = round;
    } catch (fault) {
      await this.#stop(fault);
    }
    this.#onChange();
  }

  async #fetchHints() {
    this.hints = (await restFor(this.kept.ledger, this.kept, this.#vault.key).hints()) ?? this.hints;
  }

  /** Keeps the hints and the date fresh, and mends a connection that has fallen behind the ledger. */
  async #watch(link) {
    for (let stuckAt = null; ; ) {
      await pause(POLL_MS);
      if (link !== this.link || this.fault || this.party.chain.closed) return;
      const before = this.hints;
      await this.#fetchHints();
      if (this.hints === before || link.state !== "connected") continue;
      const { height, terms } = this.party.chain;
      const isUpToDate = this.isSettled && this.hints.round <= height;
      if (!isUpToDate && stuckAt === height) link.reconnect();
      stuckAt = isUpToDate || stuckAt === height ? null : height;
      // A date that moved with every poll would be no use to a reader.
      const left = this.kept.backBy - (this.hints.asked - this.hints.ahead);
      const timeout = terms.parameters.round_timeout_ms;
      const isDateStale = left < timeout / 2 || left > timeout + CLOCK_SLACK_MS;
      if (isUpToDate && isDateStale) await this.#setDate(height, this.hints.asked);
      this.#onChange();
    }
  }

  /** Records what ended this attempt, and keeps it if it ends the run for good. */
  async #stop(fault) {
    this.fault = fault;
    if (!(fault instanceof Fault)) reportError(fault);
    // A ledger could hide next time what it has just let slip. If this write fails, so do all others.
    if (this.halt) await this.#journal.keep({ halt: this.halt }).catch(() => "the fault is shown all the same");
  }
}

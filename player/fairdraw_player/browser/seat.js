// A key's place in one run that it has joined. It does whatever is due for as long as the page is open.

import { ClosedRun } from "party/closed.js";
import { localNetworkAdvice } from "party/net/address.js";
import { Link, pause } from "party/net/link.js";
import { restFor } from "party/net/rest.js";
import { Fault, LedgerConvicted, RolledBack } from "party/protocol/faults.js";
import { protocolOf } from "party/protocol/formats.js";
import { Party } from "party/protocol/party.js";

const POLL_MS = 10_000;
const CLOCK_SLACK_MS = 60_000;

/** One key's place in one run. `onChange` is called whenever there may be something new to show. */
export class Seat {
  party = null;
  link = null;
  /** The game's document, while the person has yet to give predictions for it. */
  game = null;
  /** The ledger's unsigned word, for showing only. */
  hints = null;
  /** What may mend a lost connection, where the browser gives a reason. */
  advice = null;
  /** What stopped this visit. One that ends the run for good is in `kept.halt` too. */
  fault = null;
  /** What follows the close, once the run is closed. */
  closedRun = null;
  #vault;
  #journal;
  #onChange;
  /** The last round for which dates were asked, and the last for which they were kept. */
  #askedRound = -1;
  #datedRound = -1;
  #isAttending = false;
  /** This lasts for one visit, since it rests on no more than the ledger's hint that it is too late to commit. */
  #isOnlyFollowing = false;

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

  /** Whether the run waits for the person's predictions. Until then the page does not connect. */
  get needsPredictions() {
    const { terms, predictions, blocks } = this.kept;
    const mayCommit = !blocks.some(({ kind }) => kind !== "start");
    return Boolean(terms.parameters.sealed) && !predictions && mayCommit && !this.#isOnlyFollowing;
  }

  /** Whether the person may leave: nothing is due, and the dates in `kept` are those of this round. */
  get mayLeave() {
    return this.#isSettled && this.#datedRound === this.party.chain.height;
  }

  /** Whether the ledger has everything that is due from us. */
  get #isSettled() {
    return this.link?.state === "connected" && this.link.settled === this.party.chain.height;
  }

  /** Plays the run to its close, or until a fault. A call during an earlier one does nothing. */
  async attend() {
    if (this.halt || this.#isAttending) return;
    [this.#isAttending, this.fault, this.link] = [true, null, null];
    try {
      await (this.needsPredictions ? this.#prepareForPredictions() : this.#play());
    } catch (fault) {
      await this.#stop(fault);
    }
    this.#isAttending = false;
    this.#onChange();
  }

  /** Keeps the predictions to commit to, or takes null for none, and then plays. The first choice stands. */
  async givePredictions(predictions) {
    if (!predictions) this.#isOnlyFollowing = true;
    if (this.needsPredictions) await this.#journal.keep({ predictions });
    this.game = null;
    this.attend();
  }

  async #prepareForPredictions() {
    this.game = (await this.#vault.header(this.kept.run)).game;
    this.#fetchHints().then(this.#onChange);
  }

  async #play() {
    this.party = await Party.resume(this.#vault.key, this.#journal);
    this.link = new Link(
      this.party,
      () => `${this.kept.ledger}/v1/runs/${this.kept.run}`,
      () => this.#takeStock(),
    );
    this.#onChange();
    this.#watch(this.link);
    await this.link.play();
    this.closedRun = new ClosedRun(this.#vault, this.party, this.#onChange);
    if (this.party.chain.hasResult) await this.closedRun.inquire();
  }

  /** Called after each message. Once nothing more is due in a round, it works out when to come back. */
  async #takeStock() {
    const { height } = this.party.chain;
    if (this.link.state === "lost") this.advice = await localNetworkAdvice();
    if (this.#isSettled && this.#askedRound < height) {
      this.#askedRound = height;
      const openAt = Date.now();
      // The dates wait for the ledger's clock, and the messages must not wait for the dates.
      this.#fetchHints().then(() => this.#keepDates(height, openAt));
    }
    this.#onChange();
  }

  /** Keeps the dates for the next visit, given a moment at which `round` was open. */
  async #keepDates(round, openAt) {
    if (round !== this.party.chain.height) return;
    try {
      if (this.kept.terms.parameters.asynchronous)
        await this.#journal.keep(nextVisit(this.party.chain, this.hints, openAt));
      this.#datedRound = round;
    } catch (fault) {
      await this.#stop(fault);
    }
    this.#onChange();
  }

  /** Whether the dates are too late, or so early that newer ones are due. Dates that moved often would be no use. */
  get #areDatesStale() {
    const fresh = nextVisit(this.party.chain, this.hints, this.hints.asked);
    const gain = fresh.backBy - this.kept.backBy;
    const worthwhile = fresh.backFrom ? CLOCK_SLACK_MS : this.kept.terms.parameters.round_timeout_ms / 2;
    return gain < -CLOCK_SLACK_MS || gain > worthwhile;
  }

  async #fetchHints() {
    this.hints = (await restFor(this.kept.ledger, this.kept, this.#vault.key).hints()) ?? this.hints;
  }

  /** Keeps the hints and the dates fresh, and mends a connection that has fallen behind the ledger. */
  async #watch(link) {
    for (let [behind, patience] = [0, 2]; ; ) {
      const [before, heightBefore] = [this.hints, this.party.chain.height];
      await pause(POLL_MS);
      if (link !== this.link || this.fault || this.party.chain.closed) return;
      await this.#fetchHints();
      if (this.hints === before || link.state !== "connected") continue;
      const { height } = this.party.chain;
      const isUpToDate = this.#isSettled && this.hints.round <= height;
      behind = isUpToDate || height !== heightBefore ? 0 : behind + 1;
      if (behind >= patience) {
        link.reconnect();
        // A block of predictions may be long on its way, so each connection gets twice the time of the last.
        [behind, patience] = [0, 2 * patience];
      }
      if (isUpToDate && this.#areDatesStale) await this.#keepDates(height, this.hints.asked);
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

/**
 * When to come back to an asynchronous run: by `backBy`, and not before `backFrom` if that is known. Both are null
 * if no step is left. `openAt` is a moment, by this device's clock, at which the chain's round was open.
 */
function nextVisit({ terms: { parameters }, phase, height }, hints, openAt) {
  const { closes, round_timeout_ms: timeout } = parameters;
  if (!protocolOf(parameters).redraws) {
    if (phase === "open" || phase === "close") return { backFrom: null, backBy: null };
    // The open round lasts until a round timeout after the commitments' deadline, however early they were all in.
    const deadline = closes ? 1000 * closes : hints?.round === height && hints.deadline;
    if (deadline) return { backFrom: deadline, backBy: deadline + timeout };
  }
  // No later round can end within a round timeout, counted here from the earlier of the two clocks.
  return { backFrom: null, backBy: openAt - (hints?.ahead ?? 0) + timeout };
}

// A run's commit and open rounds, as the evaluator's /events tells them, and where things stood after each.

import { isPassing, json, pause } from "fairdraw/api.js";

const POLL_MS = 400;
const PAGE = 1000;
/** The page holds every round in memory. */
export const MOST_ROUNDS = 100_000;

/** The rounds so far. Round r, counted from 1, is `rounds[r - 1]`. */
export class Timeline {
  /** What a coalition is worth, in a sentence. */
  game = "";
  players = [];
  /** The exact Shapley values in roster order, if the game knows them. */
  fair = null;
  sense = "gain";
  rounds = [];
  /** The rounds in which anyone withheld. */
  violated = [];
  /** By name, the first round in which a player was absent. */
  #firstAbsence = new Map();
  isClosed = false;
  /** The report's shares, which stand at the last round of a closed run. */
  finalShares = null;

  /** Fetches rounds until the run closes or the signal fires, and calls `onNews` after each page that has any. */
  async follow(path, signal, onNews) {
    for (let start = 0; start != null && start < MOST_ROUNDS && !signal.aborted; ) {
      const page = await json(`${path}/events?start=${start}&limit=${PAGE}`, { signal }).catch((error) => {
        if (!isPassing(error)) throw error;
      });
      page?.events.forEach((event) => this.#add(event));
      if (page?.events.length) onNews();
      if (page) start = page.next;
      if (!page || start >= page.total) await pause(POLL_MS);
    }
  }

  #add(event) {
    if (event.kind === "start") {
      [this.game, this.players, this.fair, this.sense] = [event.game, event.players, event.fair, event.sense];
    } else if (event.kind === "close") {
      this.isClosed = true;
    } else {
      // Not every round comes with shares, so the last that did stands until the next.
      this.rounds.push({ ...event, shares: event.shares ?? this.rounds.at(-1)?.shares });
      for (const name of event.absent) if (!this.#firstAbsence.has(name)) this.#firstAbsence.set(name, event.round);
      if (event.withholdings.length) this.violated.push(this.rounds.at(-1));
    }
  }

  /**
   * Where things stood after a round: the rounds `violated` up to it, who had been `absent`, the `players` with their
   * figures, and the `victim`. Of those who had never withheld, that is the one that has lost most.
   */
  after(round) {
    const violated = this.violated.filter((event) => event.round <= round);
    const withheld = new Map(this.players.map((name) => [name, 0]));
    for (const { withholdings } of violated) {
      for (const { player, count } of withholdings) withheld.set(player, withheld.get(player) + count);
    }
    const shares = (round === this.rounds.length && this.finalShares) || this.rounds[round - 1].shares;
    const players = this.players.map((name, at) => {
      const [share, fair] = [shares?.[at] ?? null, this.fair?.[at] ?? null];
      const loss = share === null || fair === null ? 0 : (this.sense === "gain" ? 1 : -1) * (fair - share);
      return { name, withheld: withheld.get(name), share, fair, loss };
    });
    const hurt = players.filter((player) => violated.length && !player.withheld && player.loss > 0);
    const absent = this.players.filter((name) => this.#firstAbsence.get(name) <= round);
    return { violated, absent, players, victim: hurt.toSorted((a, b) => b.loss - a.loss)[0] };
  }
}

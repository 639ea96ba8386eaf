// Carries a party's messages over a websocket, and reconnects until the run is closed.

import { Unanswered, demand } from "party/protocol/faults.js";
import { decodeMessage } from "party/protocol/messages.js";

const GREETING_MS = 20_000;
const LONGEST_PAUSE_MS = 15_000;

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** The connection ended, and another may help. */
class Dropped extends Error {}

/** One party's connection to the ledger. */
export class Link {
  /** `connecting`, `connected` or `lost`. */
  state = "connecting";
  /** The last round in which this connection has nothing left to do. */
  settled = -1;
  #party;
  #url;
  #onChange;
  #socket;

  /** `url` gives the run's address, and `onChange` is awaited after each message. */
  constructor(party, url, onChange) {
    [this.#party, this.#url, this.#onChange] = [party, url, onChange];
  }

  /** Takes every step that falls due, and returns when the run is closed. */
  async play() {
    const { terms, recordBytes } = this.#party.chain;
    // The first pause is well within a round, so that a dropped connection costs none.
    const round = terms.parameters.round_timeout_ms;
    for (let failures = 0; !this.#party.chain.closed; failures += 1) {
      this.#socket = new Socket(`${this.#url().replace("http", "ws")}/ws`, terms.roster.length * recordBytes);
      try {
        await this.#follow(await this.#greet());
      } catch (error) {
        if (!(error instanceof Dropped)) throw error;
        if (this.state === "connected") failures = 0;
        this.state = "lost";
        await this.#onChange();
        await pause(Math.min(500 * 2 ** failures, round / 20, LONGEST_PAUSE_MS));
      } finally {
        this.#socket.close();
      }
    }
  }

  /** Drops the connection, so that another is made. A page sees no pings, so one can die unnoticed. */
  reconnect() {
    this.#socket?.close();
  }

  /** Proves our key, and returns the ledger's open round. */
  async #greet() {
    const socket = this.#socket;
    const timer = setTimeout(() => socket.close(), GREETING_MS);
    socket.send(await this.#party.hello(await socket.next("challenge")));
    const { height } = await socket.next("welcome");
    clearTimeout(timer);
    [this.state, this.settled] = ["connected", -1];
    return height;
  }

  /** Takes blocks and posts entries until the run is closed, or the connection ends. */
  async #follow(openRound) {
    const [party, socket] = [this.#party, this.#socket];
    // The ledger sends our last block again, and nothing is signed until that has been compared.
    let [isCompared, answered] = [party.chain.height === 0, -1];
    while (!party.chain.closed) {
      const { height, terms } = party.chain;
      // While it catches up, the rounds that the party passes through are already over.
      if (isCompared && height >= openRound && answered < height) {
        answered = height;
        const post = await party.post();
        if (post) socket.send(post);
        // Only an asynchronous run's ledger says that it has stored an entry.
        if (!post || !terms.parameters.asynchronous) this.settled = height;
      }
      await this.#onChange();
      const message = await socket.next("block", "entry");
      if (message.type === "block") {
        await party.receive(message);
        isCompared ||= message.height >= height - 1;
      } else if (await party.isAcknowledged(message)) {
        this.settled = height;
      }
    }
  }
}

/** A websocket whose messages are asked for one at a time. */
class Socket {
  #socket;
  #payloadBytes;
  #frames = [];
  #isClosed = false;
  #wake = () => {};

  /** A message may hold `payloadBytes` in its payloads. */
  constructor(url, payloadBytes) {
    this.#payloadBytes = payloadBytes;
    try {
      this.#socket = new WebSocket(url);
    } catch (error) {
      throw new Unanswered(`this browser may not connect to ${url} (${error.name})`);
    }
    this.#socket.onclose = () => this.close();
    this.#socket.onmessage = ({ data }) => {
      this.#frames.push(data);
      this.#wake();
    };
  }

  /** The next message, which must be of one of these types. */
  async next(...expected) {
    while (!this.#frames.length) {
      if (this.#isClosed) throw new Dropped();
      await new Promise((resolve) => (this.#wake = resolve));
    }
    const message = decodeMessage(this.#frames.shift(), this.#payloadBytes);
    if (message.type === "refusal") {
      throw message.retry
        ? new Dropped()
        : new Unanswered(`the ledger turned you away, saying “${message.reason.slice(0, 500)}”`);
    }
    demand(expected.includes(message.type), `the ledger sent a ${message.type} out of turn`);
    return message;
  }

  send(message) {
    this.#socket.send(JSON.stringify(message));
  }

  close() {
    this.#isClosed = true;
    this.#socket.close();
    this.#wake();
  }
}

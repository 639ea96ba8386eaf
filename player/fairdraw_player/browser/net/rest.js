// One run's routes on a ledger or an evaluator. Nothing that they answer is trusted here.

import { localNetworkAdvice, serviceAddress } from "party/net/address.js";
import { Malformed, Unanswered } from "party/protocol/faults.js";
import { readPass } from "party/protocol/signed.js";

const PASS_SECONDS = 86_400;
const HINT_SECONDS = 20;
const ANSWER_SECONDS = 300;

/** The routes of one run at one address. With a `key`, each request carries a read pass. */
export class Rest {
  #address;
  #run;
  #key;

  constructor(address, run, key = null) {
    [this.#address, this.#run, this.#key] = [address, run, key];
  }

  header() {
    return this.#ask("/terms");
  }

  attestation() {
    return this.#ask("/attestation");
  }

  /** The zip file of the run's folder, from an evaluator. */
  bundle() {
    return this.#ask("/bundle.zip", { as: "blob" });
  }

  async report() {
    return json(await this.#ask("/allocation"));
  }

  /** The receipts that a ledger holds, unchecked. None if it gives no list. */
  async receipts() {
    const answer = await this.#ask("/receipts", { seconds: HINT_SECONDS })
      .then(json)
      .catch(() => null);
    return Array.isArray(answer?.receipts) ? answer.receipts : [];
  }

  async post(receipt) {
    await this.#ask("/receipts", { method: "POST", body: JSON.stringify(receipt) });
  }

  /**
   * The ledger's unsigned word on where the run stands, or null if it gives none. `asked` is by this device's
   * clock, which is `ahead` of the ledger's by so many milliseconds, or else 0.
   */
  async hints() {
    const asked = Date.now();
    const status = await this.#ask("", { seconds: HINT_SECONDS })
      .then(json)
      .catch(() => null);
    if (!Number.isInteger(status?.round)) return null;
    return {
      asked,
      ahead: Math.max(0, asked - Date.parse(status.now)) || 0,
      round: status.round,
      awaited: Array.isArray(status.waiting_for) ? status.waiting_for : [],
      deadline: Date.parse(status.deadline) || null,
      evaluator: addressIfAny(status.evaluator),
    };
  }

  /** The body of a route's answer, `as` text or a blob. Any failure is thrown as `Unanswered`. */
  async #ask(route, { as = "text", seconds = ANSWER_SECONDS, ...request } = {}) {
    const headers = { accept: "application/json" };
    if (this.#key)
      headers.authorization = `Bearer ${await readPass(this.#key, this.#run, Math.floor(Date.now() / 1000) + PASS_SECONDS)}`;
    const settings = { headers, cache: "no-store", credentials: "omit", signal: AbortSignal.timeout(1000 * seconds) };
    let answer, body;
    try {
      answer = await fetch(`${this.#address}/v1/runs/${this.#run}${route}`, { ...settings, ...request });
      body = await (answer.ok ? answer[as]() : answer.text());
    } catch {
      throw new Unanswered(`${this.#address} cannot be reached. ${await this.#advice()}`);
    }
    if (answer.ok) return body;
    const { code, message } = problemIn(body) ?? { code: "unknown", message: `error ${answer.status}` };
    throw new Unanswered(`${this.#address} answered: “${String(message).slice(0, 500)}”.`, code);
  }

  /** What to try after a request has failed. A browser does not tell a page why it did. */
  async #advice() {
    if (location.protocol === "https:" && this.#address.startsWith("http:")) {
      return "A page from a secure site may not use an address without https. Ask the organiser for one with it.";
    }
    const usual =
      "Check your connection. If that is fine, open the address in a new tab, to see whether it is down or its certificate is refused.";
    return (await localNetworkAdvice()) ?? usual;
  }
}

/** A run's routes at this address, with a read pass only if the run is private. */
export function restFor(address, { run, terms }, key) {
  return new Rest(address, run, terms.parameters.private ? key : null);
}

function json(body) {
  try {
    return JSON.parse(body);
  } catch {
    throw new Malformed("it is not JSON");
  }
}

function problemIn(body) {
  try {
    return JSON.parse(body).error;
  } catch {
    return null;
  }
}

function addressIfAny(hint) {
  try {
    return serviceAddress(hint);
  } catch {
    return null;
  }
}

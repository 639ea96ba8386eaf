// The key and its journal, encrypted under a passphrase.
//
// They are one record, so that neither can be removed or rolled back without the other. It is written anew at
// each step, so what is large and never changes is a record of its own:
//
// - each run's first line, which holds the game, under the run's id;
// - from version 2 on, each long text, such as an opening with its predictions. `{apart: name}` stands in its place.

import { base64, fromBase64, randomBytes, utf8 } from "party/protocol/bytes.js";
import { BadInput, StorageFault } from "party/protocol/faults.js";
import { SigningKey } from "party/protocol/keys.js";

const VERSION = 2;
const LONG_TEXT = 4096;
const VAULT = "vault";
const ITERATIONS = 600_000;

/** One person's name, key and runs. */
export class Vault {
  #database;
  #cipher;
  #record;
  #contents;
  /** The name of the record that holds each long text. */
  #apart = new Map();
  #writes = Promise.resolve();

  static async exists(database) {
    return Boolean(await database.read(VAULT));
  }

  static async create(database, name, passphrase) {
    const salt = base64(randomBytes(16));
    const contents = { name, key: await SigningKey.generate(), runs: {} };
    const cipher = await cipherOf(passphrase, salt);
    const record = { version: VERSION, salt, ...(await encrypted(cipher, VAULT, contents)) };
    await database.replace(VAULT, undefined, record);
    return Vault.#of(database, cipher, record, contents);
  }

  static async unlock(database, passphrase) {
    const record = await database.read(VAULT);
    if (!record) throw new StorageFault("this browser's storage was cleared while the page was open");
    if (record.version > VERSION) throw new StorageFault("your key was saved by a newer page than this one");
    const cipher = await cipherOf(passphrase, record.salt);
    const contents = await decrypted(cipher, VAULT, record);
    if (!contents) throw new BadInput("That passphrase is wrong. Check capitals and spaces, and try again.");
    return Vault.#of(database, cipher, record, contents);
  }

  static async #of(database, cipher, record, contents) {
    const vault = new Vault();
    [vault.#database, vault.#cipher, vault.#record] = [database, cipher, record];
    vault.#contents = await mapLeaves(contents, (leaf) => vault.#fetchedIfApart(leaf));
    return Object.assign(vault, { name: contents.name, key: await SigningKey.load(contents.key) });
  }

  /** What is kept of each run that was joined, oldest first. */
  get runs() {
    return Object.values(this.#contents.runs);
  }

  /**
   * One run's journal. Each method resolves once its change is on the disk.
   *
   * `blocks` and `sent` have a slot for each round, which is written once: a later write leaves it as it is.
   * `keep` changes anything else.
   */
  journal(run) {
    const vault = this;
    const update = (change) => this.#update(run, (kept) => ({ ...kept, ...change(kept) }));
    return {
      get kept() {
        return vault.#contents.runs[run];
      },
      keep: (changes) => update(({ blocks, sent }) => ({ ...changes, blocks, sent })),
      keepBlock: (block) => update(({ blocks }) => block.height === blocks.length && { blocks: [...blocks, block] }),
      keepSent: (round, step) => update(({ sent }) => ({ sent: { [round]: step, ...sent } })),
    };
  }

  /** Starts the journal of a run, unless it has one. */
  async join({ run, ledger }, header) {
    await this.#database.write(run, await encrypted(this.#cipher, run, header));
    await this.#update(
      run,
      (kept) => kept ?? { run, ledger, terms: header.terms, joined: Date.now(), blocks: [], sent: {} },
    );
  }

  /** The first line of a joined run's transcript. */
  async header(run) {
    const header = await decrypted(this.#cipher, run, await this.#database.read(run));
    if (!header) throw new StorageFault("this browser has lost its copy of the run's game");
    return header;
  }

  /** Changes what is kept of a run. Writes take turns, and nothing is read back that is not yet on the disk. */
  #update(run, change) {
    const write = this.#writes.then(async () => {
      const { runs } = this.#contents;
      const contents = { ...this.#contents, runs: { ...runs, [run]: change(runs[run]) } };
      const stored = await mapLeaves(contents, (leaf) => this.#apartIfLong(leaf));
      const record = { ...this.#record, version: VERSION, ...(await encrypted(this.#cipher, VAULT, stored)) };
      await this.#database.replace(VAULT, this.#record, record);
      [this.#record, this.#contents] = [record, contents];
    });
    this.#writes = write.catch(() => "its caller is told");
    return write;
  }

  /** What stands for a value in the main record. A long text is first written to a record of its own. */
  async #apartIfLong(leaf) {
    if (typeof leaf !== "string" || leaf.length < LONG_TEXT) return leaf;
    if (!this.#apart.has(leaf)) {
      const name = `text-${base64(randomBytes(18))}`;
      await this.#database.write(name, await encrypted(this.#cipher, name, leaf));
      this.#apart.set(leaf, name);
    }
    return { apart: this.#apart.get(leaf) };
  }

  /** The inverse of `#apartIfLong`. */
  async #fetchedIfApart(leaf) {
    if (!leaf?.apart) return leaf;
    const text = await decrypted(this.#cipher, leaf.apart, await this.#database.read(leaf.apart));
    if (!text) throw new StorageFault("this browser has lost a part of your journal");
    this.#apart.set(text, leaf.apart);
    return text;
  }
}

/** A copy of a JSON value in which `change` has replaced each plain value and each `{apart}`, one at a time. */
async function mapLeaves(value, change) {
  if (typeof value !== "object" || value === null || value.apart) return change(value);
  const copy = Array.isArray(value) ? [] : {};
  for (const [name, part] of Object.entries(value)) copy[name] = await mapLeaves(part, change);
  return copy;
}

/** The AES key that a passphrase gives. */
async function cipherOf(passphrase, salt) {
  // Keyboards spell one accented letter in different ways.
  const secret = await crypto.subtle.importKey("raw", utf8(passphrase.normalize("NFKC")), "PBKDF2", false, [
    "deriveKey",
  ]);
  const stretching = { name: "PBKDF2", hash: "SHA-256", salt: fromBase64(salt), iterations: ITERATIONS };
  return crypto.subtle.deriveKey(stretching, secret, { name: "AES-GCM", length: 256 }, false, ["encrypt", "decrypt"]);
}

const gcm = (name, iv) => ({ name: "AES-GCM", iv: fromBase64(iv), additionalData: utf8(name) });

async function encrypted(cipher, name, value) {
  const iv = base64(randomBytes(12));
  return { iv, sealed: await crypto.subtle.encrypt(gcm(name, iv), cipher, utf8(JSON.stringify(value))) };
}

/** The value in a record. Null if it is missing, was changed, or was encrypted under another passphrase or name. */
async function decrypted(cipher, name, record) {
  try {
    return JSON.parse(
      new TextDecoder().decode(await crypto.subtle.decrypt(gcm(name, record.iv), cipher, record.sealed)),
    );
  } catch {
    return null;
  }
}

// The page's one IndexedDB database, and the lock that keeps a second tab out of it.

import { StorageFault } from "party/protocol/faults.js";

const NAME = "fairdraw-party";
const STORE = "sealed";

/** Resolves once this tab is the only one, which it stays until it is closed. */
export function becomeOnlyTab(onWait) {
  return new Promise((resolve, reject) => {
    const hold = (lock) => {
      if (lock) return new Promise(() => resolve());
      onWait();
      return navigator.locks.request(NAME, hold);
    };
    navigator.locks.request(NAME, { ifAvailable: true }, hold).catch((error) => reject(refusal(error)));
  });
}

/** Whether this is Safari's engine, which deletes a site's storage after days of use without a visit to it. */
export const isStorageTimed = () => navigator.vendor === "Apple Computer, Inc.";

/** Asks the browser to keep the database when the disk is short, and resolves to whether it will. */
export async function askToPersist() {
  return Boolean(await navigator.storage?.persist?.().catch(() => false));
}

/** Records by name. Each has an `iv` that no other has. */
export class Database {
  #connection;

  constructor(connection) {
    this.#connection = connection;
  }

  static open() {
    return new Promise((resolve, reject) => {
      const request = indexedDB.open(NAME, 1);
      request.onupgradeneeded = () => request.result.createObjectStore(STORE);
      request.onsuccess = () => resolve(new Database(request.result));
      request.onerror = () => reject(request.error);
    }).catch((error) => Promise.reject(refusal(error)));
  }

  read(name) {
    return this.#transact("readonly", (store) => store.get(name));
  }

  write(name, record) {
    return this.#transact("readwrite", (store) => store.put(record, name));
  }

  /** Writes only over `expected`, so that a record that was cleared or swapped is noticed. */
  replace(name, expected, record) {
    return this.#transact("readwrite", (store) => {
      const found = store.get(name);
      found.onsuccess = () => (found.result?.iv === expected?.iv ? store.put(record, name) : store.transaction.abort());
      return found;
    });
  }

  erase() {
    return this.#transact("readwrite", (store) => store.clear());
  }

  /** Resolves only when the transaction is on the disk itself. */
  #transact(mode, work) {
    return new Promise((resolve, reject) => {
      const transaction = this.#connection.transaction(STORE, mode, { durability: "strict" });
      const request = work(transaction.objectStore(STORE));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
    }).catch((error) => Promise.reject(refusal(error)));
  }
}

function refusal(error) {
  const isGone = !error || error.name === "InvalidStateError";
  return new StorageFault(
    isGone
      ? "this browser's storage was cleared or changed while the page was open"
      : `this browser refused to use its storage (${error.name})`,
  );
}

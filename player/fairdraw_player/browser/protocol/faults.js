// Errors, typed by who is at fault. Every message is fit to show to a person.

/** The base of every error that the page raises on purpose. */
export class Fault extends Error {}

/** What the person typed cannot be used. */
export class BadInput extends Fault {}

/** Something from elsewhere is not what it claims to be. */
export class Malformed extends Fault {}

/** The ledger sent something that the protocol does not allow. */
export class LedgerFault extends Fault {}

/** A fault of the ledger that anyone can check from `evidence`. */
export class LedgerConvicted extends LedgerFault {
  constructor(charge, evidence) {
    super(`the ledger ${charge}`);
    this.evidence = evidence;
  }
}

/** The chain holds an entry that this key signed and its journal lacks. */
export class RolledBack extends Fault {}

/** The browser did not keep what it was given. */
export class StorageFault extends Fault {}

/** A service cannot be reached, or said no. Nobody is proved to have cheated. */
export class Unanswered extends Fault {
  constructor(message, code = null) {
    super(message);
    this.code = code;
  }
}

export function demand(condition, otherwise) {
  if (!condition) throw new Malformed(otherwise);
}

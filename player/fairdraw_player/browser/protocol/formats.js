// The formats of the terms, and the protocols that this page plays.
//
// Terms take the earliest format that can hold them. Whatever is new says for itself when it appeared: a field by
// `since` in its shape, a protocol in `PROTOCOLS`, and a game in `formatOfGame`.

import { optional } from "party/protocol/json.js";

export const NEWEST_FORMAT = 3;
/** No cheat is taken to try more than 2⁸⁰ seeds. A lower limit is for experiments. */
export const SAFE_GRINDING_BITS = 80;

/**
 * `takes` lists the parameters that only some protocols have. A protocol that `redraws` draws again after a
 * withholding, and any other ends after its first open round.
 */
export const PROTOCOLS = {
  seeded: {
    format: 1,
    rules: ["seeded", "fixed", "stratified"],
    takes: [],
    leastBits: SAFE_GRINDING_BITS,
    redraws: true,
  },
  binding: { format: 3, rules: ["stratified"], takes: ["closes", "sealed"], leastBits: 1, redraws: false },
};

export const protocolOf = (parameters) => PROTOCOLS[parameters.protocol];

/** The shape of a field that first appears in this format, and is left out when it is not set. */
export const since = (format, shape) => Object.assign(optional(shape), { format });

/** The earliest format that has every field of a document. `shapes` has each field's shape. */
export function formatOfFields(shapes, document) {
  return Math.max(...Object.keys(document).map((name) => shapes[name].format ?? 1));
}

/** The earliest format that can hold a game's document. */
export function formatOfGame(game) {
  if (game.kind === "data") return "sizes" in game ? 3 : 2;
  return game.kind === "predictions" ? 3 : 1;
}

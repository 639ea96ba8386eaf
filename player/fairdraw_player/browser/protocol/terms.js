// Checks 1 and 2 of docs/protocol.md, as far as they need no arithmetic on the game.
//
// Left unchecked: that the game's document is in its one spelling, that Γ, the range or `worth` is
// true of the game, and which coalitions are pinned, since WebCrypto has no SHAKE-256.

import { Fault, demand } from "party/protocol/faults.js";
import { NEWEST_FORMAT, PROTOCOLS, formatOfFields, formatOfGame, since } from "party/protocol/formats.js";
import {
  byCodePoint,
  canonical,
  digest,
  exactly,
  having,
  hex32,
  integer,
  list,
  matching,
  oneOf,
  orNull,
  parse,
  text,
  where,
} from "party/protocol/json.js";
import { isWeak } from "party/protocol/keys.js";
import { checkParameters, formatOfParameters, line } from "party/protocol/parameters.js";
import { shapeOf } from "party/protocol/sealed.js";

/** The run may be sound, but it is not one that this page can play. */
export class Unplayable extends Fault {}

function publicKey(value, place) {
  hex32(value, place);
  demand(!isWeak(value), `anyone could sign for ${place}`);
}

const member = exactly({ name: line(200), key: publicKey });
const pin = exactly({ coalition: matching(/^[01]+$/), value: matching(/^(0|-?[1-9]\d{0,52})$/) });
const HEADER = exactly({
  type: oneOf("terms"),
  terms: having({ format: where(Number.isInteger), parameters: having({ protocol: text }) }),
  game: having({ kind: text, sense: text }),
});
/** Every field of the terms. A new one is a line here. */
const TERMS = {
  format: integer(1, NEWEST_FORMAT),
  game: hex32,
  roster: list(member, 1, 1000),
  ledger: publicKey,
  parameters: having({}),
  nonce: hex32,
  pins: since(2, list(pin, 2, 8)),
  custodian: since(2, member),
  referee: since(3, member),
  seal: since(3, hex32),
};
/** What the page needs of a game of predictions, to read a party's file by it. */
const PREDICTIONS = having({
  target: text,
  ids: list(text, 1, Infinity),
  questions: list(list(text, 1, Infinity), 1, Infinity),
  metric: text,
  quantile: orNull(text),
  levels: list(matching(/^0\.\d+$/), 0, Infinity),
  classes: list(text, 0, Infinity),
});

/** The first line of a transcript, as `{type, terms, game}`, if it is that of the run with this id. */
export async function checkedHeader(source, run) {
  const header = parse(source);
  HEADER(header, "header");
  const { terms, game } = header;
  demand((await digest(terms)) === run, "they are not the terms that your invitation names");
  if (terms.format > NEWEST_FORMAT) throw new Unplayable("This run needs a newer page. Ask whoever gave you this one.");
  if (!Object.hasOwn(PROTOCOLS, terms.parameters.protocol)) {
    throw new Unplayable(
      "This run cannot be played in a browser. Ask the organiser for one with the protocol “binding”.",
    );
  }
  checkTerms(terms);
  demand((await digest(game)) === terms.game, "the game is not the one that the terms name");
  checkSuits(terms, game);
  return header;
}

export const namesOf = (terms) => terms.roster.map(({ name }) => name);

/** The player number of a public key, or -1. */
export const seatOf = (terms, key) => terms.roster.findIndex((player) => player.key === key);

function checkTerms(terms) {
  exactly(TERMS)(terms, "terms");
  const { roster, ledger, parameters, pins, custodian, referee, seal } = terms;
  const keys = new Set([ledger, ...roster.map(({ key }) => key)]);
  demand(keys.size === roster.length + 1, "each party and the ledger must have a key of its own");
  const looks = new Set(["", ...namesOf(terms).map(lookalikeKey)]);
  demand(looks.size === roster.length + 1, "two names look alike, or one is blank");
  checkParameters(parameters, roster.length);
  demand(!custodian || (pins && custodian.key !== ledger), "a custodian needs pins, and another key than the ledger's");
  demand(
    Boolean(referee) === Boolean(parameters.sealed),
    "terms have a referee if, and only if, predictions are sealed",
  );
  demand(!referee || !keys.has(referee.key), "the referee must have a key of its own, since it may know the outcomes");
  demand(!seal || referee, "only a referee can seal outcomes");
}

/** Throws `Malformed` unless the terms suit the game. */
function checkSuits(terms, game) {
  const { roster, parameters, pins } = terms;
  const format = Math.max(formatOfFields(TERMS, terms), formatOfParameters(parameters), formatOfGame(game));
  demand(terms.format === format, `these terms and their game are format ${format}`);
  const numbered = game.n === roster.length ? roster.map((_, index) => `p${index + 1}`).sort() : null;
  const names = namesOf(terms).sort(byCodePoint);
  demand(canonical(game.players ?? numbered) === canonical(names), "the parties are not the game's players");
  demand(game.sense === parameters.sense, "the terms and the game differ on whether a gain or a cost is shared");
  const isPinned = game.kind === "data" || (game.kind === "python" && terms.format > 1);
  demand(isPinned === Boolean(pins), "a game of data or code has pins, and no other does");
  if (game.kind === "predictions" || parameters.sealed) checkSealed(parameters, game);
  if (pins) checkPins(terms);
}

function checkSealed({ sealed, worth }, game) {
  demand(sealed && game.kind === "predictions", "a game of predictions is sealed, and no other is");
  PREDICTIONS(game, "game");
  demand(canonical(sealed) === canonical(shapeOf(game)), "what is sealed does not fit the game's questions");
  demand(canonical(worth) === canonical(["-1", "1"]), "a game of predictions is worth −1 to 1");
}

function checkPins({ roster, parameters, pins }) {
  const [nobody, everybody] = [pins[0], pins.at(-1)];
  demand(
    nobody.coalition === "0".repeat(roster.length) && everybody.coalition === "1".repeat(roster.length),
    "the pins lack the empty coalition, or the whole",
  );
  demand(
    !parameters.pot || BigInt(everybody.value) > BigInt(nobody.value),
    "there is a pot, and no positive total to split it by",
  );
}

/**
 * A text that is equal for names that look alike. A browser's newer Unicode may find a few more such pairs than
 * 14.0.
 */
export function lookalikeKey(name) {
  // JavaScript has no case folding. This gives the same classes, if the dotless i is left alone.
  const fold = (letter) => (letter === "ı" ? letter : letter.toLowerCase().toUpperCase().toLowerCase());
  return Array.from(name.normalize("NFKC"), fold)
    .join("")
    .replace(/[\p{White_Space}\p{Cf}]/gu, "");
}

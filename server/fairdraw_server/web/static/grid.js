// Draws players by rounds on a canvas: who committed, opened, withheld or was absent.
//
// Where the rounds outnumber the columns, a column stands for several, and shows the gravest thing that the player
// did in them. So a single withholding stays visible in a run of any length.

import { el } from "fairdraw/dom.js";
import { number } from "fairdraw/format.js";

/** The letters of an event's `conduct`, from the mildest to the gravest. "-" is a player that was not due. */
const LETTERS = "-coaw";
const WORDS = [null, "committed", "opened", "absent", "withheld"];
const GRAVITY = Uint8Array.from({ length: 128 }, (_, code) => Math.max(0, LETTERS.indexOf(String.fromCharCode(code))));
const [NARROWEST, ROOM_FOR_A_WORD, ROOM_FOR_A_DIGIT] = [4, 66, 8];

/** The grid's `canvas`, with the `axis` that goes above it, the `veil` over rounds to come, and a `legend`. */
export class Grid {
  canvas = el("canvas", { role: "img", "aria-label": "What each player did in each round" });
  axis = el("div.axis", { "aria-hidden": "true" });
  veil = el("div.veil");
  legend = el("p.key.note", {}, WORDS.slice(1).map((word) => el(`span.${word}`, {}, word)));
  #roundsInColumn = 1;
  #columnWidth = 0;

  /** Draws these rounds for the players with these roster numbers, one a row. */
  draw(rounds, rows) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width) return;
    // Whole pairs, so that every column holds commit and open rounds alike.
    const crowding = (rounds.length * NARROWEST) / width;
    this.#roundsInColumn = crowding > 1 ? 2 * Math.ceil(crowding / 2) : 1;
    const columns = Math.ceil(rounds.length / this.#roundsInColumn);
    this.#columnWidth = width / columns;
    const cells = new Uint8Array(columns * rows.length);
    rounds.forEach(({ conduct }, at) => {
      const first = Math.floor(at / this.#roundsInColumn) * rows.length;
      for (let row = 0; row < rows.length; row += 1) {
        cells[first + row] = Math.max(cells[first + row], GRAVITY[conduct.charCodeAt(rows[row])]);
      }
    });
    this.#paint(cells, rows.length, width, height);
    this.#label(rounds.length);
  }

  /** Dims the rounds after this one. */
  showUpTo(round) {
    this.veil.style.left = `${Math.ceil(round / this.#roundsInColumn) * this.#columnWidth}px`;
  }

  /** The round under a pointer. */
  roundAt({ clientX }) {
    const column = Math.floor((clientX - this.canvas.getBoundingClientRect().left) / this.#columnWidth);
    return (column + 1) * this.#roundsInColumn;
  }

  #paint(cells, rows, width, height) {
    [this.canvas.width, this.canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: `11px ${getComputedStyle(this.canvas).fontFamily}`, textAlign: "center", textBaseline: "middle" });
    const [across, down] = [this.#columnWidth, height / rows];
    for (const [at, swatch] of [...this.legend.children].entries()) {
      const { backgroundColor, color } = getComputedStyle(swatch, "::before");
      const word = WORDS[at + 1];
      // A withholding is taller too, for those who cannot tell it by its colour.
      const inset = word === "withheld" ? 1 : down / 5;
      cells.forEach((gravity, cell) => {
        if (gravity !== at + 1) return;
        const [x, y] = [Math.floor(cell / rows) * across, (cell % rows) * down];
        pen.fillStyle = backgroundColor;
        pen.fillRect(Math.round(x), y + inset, Math.round(x + across) - Math.round(x) - 1, down - 2 * inset);
        if (across < ROOM_FOR_A_WORD) return;
        pen.fillStyle = color;
        pen.fillText(word, x + across / 2, y + down / 2);
      });
    }
  }

  /** Numbers the rounds in steps of 1, 2 or 5 times a power of ten. */
  #label(rounds) {
    const across = this.#columnWidth / this.#roundsInColumn;
    const least = Math.max(1, (ROOM_FOR_A_DIGIT * (number(rounds).length + 2)) / across);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    const ticks = Array.from({ length: Math.floor(rounds / step) }, (_, at) => (at + 1) * step);
    this.axis.replaceChildren(...ticks.map((round) => {
      const tick = el("span", {}, number(round));
      tick.style.left = `${(round - 0.5) * across}px`;
      return tick;
    }));
  }
}

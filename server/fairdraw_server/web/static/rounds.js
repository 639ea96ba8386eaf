// The card that shows a run's rounds as they happen, and plays them back: who withheld, when, and at whose cost.

import { failure } from "fairdraw/api.js";
import { card, el, fill, update } from "fairdraw/dom.js";
import { counted, listed, number } from "fairdraw/format.js";
import { Grid } from "fairdraw/grid.js";
import { MOST_ROUNDS, Timeline } from "fairdraw/timeline.js";

const MOST_ROWS = 16;
const [SLOWEST_ROUND_MS, LONGEST_PLAYBACK_MS] = [700, 30_000];
const WITHHOLDING = "To withhold is to commit to a secret and then not open it, which is how a cheater spoils a draw that it dislikes.";
const HOW =
  "Each player commits to a secret in one round, and opens it in the next. Together the secrets make the random draws from which the shares are worked out. " +
  "Whoever opens last sees a draw first. A player that was slow or censored looks the same as one that withheld.";

/** The card is `node`. It stays hidden until a round has ended. */
export class Rounds {
  timeline = new Timeline();
  #grid = new Grid();
  #signal;
  /** The round on show, or null for whichever is the latest. */
  #chosen = null;
  /** The animation frame that playback waits for. */
  #frame = null;
  /** The roster numbers of the players on show. */
  #rows = [];
  /** The characters in the longest figure so far. */
  #widest = 0;
  #isUnfolded = false;
  #onSample = null;
  #story = el("p.story");
  #game = el("span");
  #told = el("p.told");
  #body = el("tbody");
  #cell = el("td.grid", { onclick: (event) => this.#choose(this.#grid.roundAt(event)) }, this.#grid.canvas, this.#grid.veil);
  #slider = el("input", { type: "range", min: 1, "aria-label": "Round", oninput: () => this.#choose(this.#slider.valueAsNumber) });
  #play = el("button.primary", { onclick: () => (this.#isMoving ? this.#choose(this.#round) : this.#resume()) });
  #toViolation = el("button", { onclick: () => this.#choose(this.#nextViolation.round) }, "Next withholding");
  #toSample = el("button", { onclick: () => this.#onSample(this.#event.withholdings[0].sample) }, "See what it changed");
  #more = el("button.more", { onclick: () => this.#unfold() });

  constructor(path, signal) {
    this.#signal = signal;
    const heading = (kind, ...words) => el(`th.${kind}`, { scope: "col" }, words);
    const step = (label, by) => el("button", { onclick: () => this.#choose(this.#round + by) }, label);
    this.node = card("Round by round",
      this.#story,
      el("p.note", {}, WITHHOLDING),
      el("table.players-by-rounds", {},
        el("thead", {}, el("tr", {},
          heading("name", "Player"), heading("figure.count", "Times withheld"), heading("grid", "Round", this.#grid.axis),
          el("td.gauge"), heading("figure.share", "Share so far"), heading("figure.fair", "Fair share"))),
        this.#body),
      this.#grid.legend,
      this.#more,
      el("div.controls.playback", {}, this.#play, step("Step back", -1), step("Step on", 1), this.#toViolation, this.#slider),
      el("div.bar-of", {}, this.#told, this.#toSample),
      el("p.note", {}, HOW, " ", this.#game));
    this.node.classList.add("rounds");
    this.node.hidden = true;
    const repaint = () => this.#rows.length && this.#paint();
    new ResizeObserver(repaint).observe(this.#grid.canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint, { signal });
    this.timeline.follow(path, signal, () => this.#takeNews()).catch((error) => this.#fail(error));
  }

  /** Takes the closed run's report. `onSample` shows how one sample was drawn. */
  finish(report, roster, onSample) {
    const shares = new Map(report.players.map(({ name, share }) => [name, share]));
    this.timeline.finalShares = roster.map((name) => shares.get(name));
    this.#onSample = onSample;
    this.#takeNews();
  }

  get #round() {
    return this.#chosen ?? this.timeline.rounds.length;
  }

  get #event() {
    return this.timeline.rounds[this.#round - 1];
  }

  /** Whether the view goes on by itself: in playback, or following an open run. */
  get #isMoving() {
    return this.#frame !== null || (this.#chosen === null && !this.timeline.isClosed);
  }

  /** The next round with a withholding, and after the last of them the first. */
  get #nextViolation() {
    const { violated } = this.timeline;
    return violated.find(({ round }) => round > this.#round) ?? violated[0];
  }

  #fail(error) {
    if (this.#signal.aborted) return;
    this.node.hidden = false;
    this.#story.before(failure(error));
  }

  /** Stops at this round. */
  #choose(round) {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    this.#chosen = Math.min(Math.max(round, 1), this.timeline.rounds.length);
    this.#show();
  }

  /** Plays from the round on show to the latest. A closed run at its end starts again. */
  #resume() {
    const { rounds, isClosed } = this.timeline;
    const [first, began] = [isClosed && this.#round === rounds.length ? 1 : this.#round, performance.now()];
    const roundMs = Math.min(SLOWEST_ROUND_MS, LONGEST_PLAYBACK_MS / rounds.length);
    const advance = () => {
      const round = first + Math.floor((performance.now() - began) / roundMs);
      const isOver = round >= rounds.length || this.#signal.aborted;
      const isNew = this.#frame === null || round !== this.#chosen;
      [this.#chosen, this.#frame] = isOver ? [null, null] : [round, requestAnimationFrame(advance)];
      if (isNew || isOver) this.#show();
    };
    advance();
  }

  #unfold() {
    this.#isUnfolded = true;
    this.#takeNews();
  }

  #takeNews() {
    const { players, rounds } = this.timeline;
    if (!rounds.length) return;
    this.node.hidden = false;
    update(this.#game, this.timeline.game);
    const rows = this.#isUnfolded ? [...players.keys()] : mostTelling(this.timeline.after(rounds.length));
    if (String(rows) !== String(this.#rows)) {
      this.#rows = rows;
      this.#cell.rowSpan = rows.length;
      fill(this.#body, rows.map((player, at) => blankRow(players[player], at === 0 && this.#cell)));
    }
    this.#more.hidden = rows.length === players.length;
    update(this.#more, `Show the other ${counted(players.length - rows.length, "player")}`);
    this.#show();
    this.#paint();
  }

  #paint() {
    this.#grid.draw(this.timeline.rounds, this.#rows);
    this.#grid.showUpTo(this.#round);
  }

  /** Brings everything but the grid's cells to the round on show. */
  #show() {
    const [{ rounds, violated, fair, sense, isClosed }, event] = [this.timeline, this.#event];
    const state = this.timeline.after(this.#round);
    const isOver = isClosed && this.#round === rounds.length;
    const scale = 1.25 * Math.max(...state.players.map((player) => Math.abs((fair ? player.fair : player.share) ?? 0)));
    // The columns of figures only ever widen, so that the grid stands still.
    const figures = this.#rows.flatMap((at) => [state.players[at].share, state.players[at].fair]);
    this.#widest = Math.max(this.#widest, ...figures.map((figure) => brief(figure).length));
    this.node.style.setProperty("--widest", `${0.58 * this.#widest}rem`);
    this.#rows.forEach((player, at) => fillRow(this.#body.rows[at], state.players[player], state.victim, scale));
    update(this.#story, whoWithheld(state, isOver), " ", whatItCost(state, sense, isOver), whoWasAbsent(state));
    this.#story.classList.toggle("bad", state.violated.length > 0);
    this.node.classList.toggle("was-violated", violated.length > 0);
    this.node.classList.toggle("no-fair", !fair);
    const rest = !isClosed && rounds.length >= MOST_ROUNDS - 1 && " The page holds no more rounds: fairdraw log prints them all.";
    update(this.#told, el("strong", {}, `Round ${number(event.round)} of ${number(rounds.length)}, ${event.kind}: `), event.text, rest);
    Object.assign(this.#slider, { max: rounds.length, value: this.#round });
    update(this.#play, this.#isMoving ? "Pause" : "Play");
    this.#toViolation.hidden = !violated.length;
    this.#toSample.hidden = !(this.#onSample && event.withholdings.length);
    this.#grid.showUpTo(this.#round);
  }
}

/** The roster numbers of everyone or, of many players, of the victim and the first of those who withheld. */
function mostTelling({ players, victim }) {
  const numbers = [...players.keys()];
  if (players.length <= MOST_ROWS) return numbers;
  // Counts would have the rows change places at every round.
  const rank = (at) => (players[at] === victim ? 0 : players[at].withheld ? 1 : 2);
  return numbers.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_ROWS);
}

function blankRow(name, gridCell) {
  return el("tr", {},
    el("th.name", { scope: "row", title: name }, el("bdi", {}, name)), el("td.figure.count"), gridCell,
    el("td.gauge", {}, el("div", {}, el("i.got"), el("i.due"))), el("td.figure.share"), el("td.figure.fair"));
}

/** Writes a player's figures into its row. A bar is full at `scale`. */
function fillRow(row, player, victim, scale) {
  const part = (name) => row.querySelector(`.${name}`);
  const along = (value) => `${Math.min(100, (100 * Math.max(value, 0)) / scale || 0)}%`;
  row.classList.toggle("victim", player === victim);
  row.classList.toggle("withholder", player.withheld > 0);
  update(part("count"), player.withheld > 0 && number(player.withheld));
  update(part("share"), brief(player.share));
  update(part("fair"), brief(player.fair));
  part("got").style.width = along(player.share);
  part("due").style.left = along(player.fair);
}

/** A share to three digits, or five if it is large. */
function brief(value) {
  return value === null ? "–" : number(Number(value.toPrecision(Math.abs(value) < 1000 ? 3 : 5)));
}

/** Who has withheld, how often and when, in a sentence. */
function whoWithheld({ violated, players }, isOver) {
  if (!violated.length) return isOver ? "Nobody withheld." : "Nobody has withheld so far.";
  const withholders = players.filter(({ withheld }) => withheld);
  const times = withholders.reduce((sum, { withheld }) => sum + withheld, 0);
  const [first, last] = [violated[0], violated.at(-1)].map(({ round }) => number(round));
  const when = first === last ? `in round ${first}` : `from round ${first} to round ${last}`;
  return [el("strong.by", {}, listed(withholders.map(({ name }) => name))), ` withheld ${times === 1 ? "once" : `${number(times)} times`}, ${when}.`];
}

function whoWasAbsent({ absent }) {
  return absent.length > 0 && ` ${listed(absent)} missed at least one commitment.`;
}

/** What that has cost the victim, in a sentence, if the fair shares are known. */
function whatItCost({ violated, players, victim }, sense, isOver) {
  if (!violated.length || players[0].fair === null) return null;
  if (players.every(({ share }) => share === null)) return isOver ? null : "There are no shares yet.";
  if (!victim) return "It has cost the others nothing: none is worse off than with its fair share.";
  const [verb, side] = sense === "gain" ? ["gets", "less"] : ["pays", "more"];
  const part = victim.fair > 0 ? `, which is ${number(Number(((100 * victim.loss) / victim.fair).toPrecision(2)))}% ${side}` : "";
  const fate = `${verb} ${brief(victim.share)} where its fair share is ${brief(victim.fair)}${part}`;
  return ["Of the others, ", el("strong.to", {}, victim.name), ` fares worst: ${isOver ? "" : "so far "}it ${fate}. Chance has a part in that too.`];
}

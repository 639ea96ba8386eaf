// What the page itself has to say against an evaluator's verdict.
//
// The rule for a verdict's colour is `verdict_on`, in Python, and a report carries that colour. The page can only
// darken it, for what it knows from the terms, its own chain and the report's figures. A test holds the two to each
// other on true reports, with and without the evaluator's colour and warnings.

import { SAFE_GRINDING_BITS } from "party/protocol/formats.js";

export const TONES = ["bad", "warn", "good"];

/** The warnings that a game's own document calls for. Every party sees them before it joins. */
export function warningsOf(game) {
  if (game.kind === "data") return Array.isArray(game.warnings) ? game.warnings.map(String) : [];
  const isFragile = game.kind === "predictions" && game.combine === "mean" && !game.classes.length;
  return isFragile ? [FRAGILE_MEAN] : [];
}

const FRAGILE_MEAN =
  "Answers are combined by their mean, so one party's absurd numbers can leave nothing to pay on. A median withstands them.";

/**
 * Returns the `tone` to show for a checked report, and every one of its `warnings`, with any from the terms that the
 * evaluator has left out. If that tone is darker than the evaluator's, `objections` say why.
 */
export function judged(report, chain, game) {
  const { verdict } = report;
  const omitted = warningsOf(game).filter((own) => !verdict.warnings.some((warning) => warning.includes(own)));
  const warnings = [...verdict.warnings, ...omitted];
  const [faults, reservations] = [faultsIn(report, chain), reservationsOn(report, chain, warnings)];
  const allowed = faults.length ? "bad" : reservations.length ? "warn" : "good";
  // An evaluator of an earlier release gives no colour.
  const claimed = verdict.tone ?? (verdict.pay ? (verdict.warnings.length ? "warn" : "good") : allowed);
  const isOverruled = TONES.indexOf(allowed) < TONES.indexOf(claimed);
  return {
    tone: isOverruled ? allowed : claimed,
    warnings,
    objections: isOverruled ? [...faults, ...reservations] : [],
  };
}

/** The reasons not to pay, as sentences. */
function faultsIn({ inGame, covered, total }, { terms: { parameters } }) {
  return [
    covered.length < inGame.length && "Not every party is covered.",
    (parameters.pot || parameters.sealed) && total <= 0 && "The shares sum to nothing that could be paid on.",
  ].filter(Boolean);
}

/** The reasons for care, as sentences. */
function reservationsOn(
  { players, inGame, unprotected, dissenters, verdict },
  { terms, contributors, isSurelyExact },
  warnings,
) {
  const { rule, pot, negative, grinding_bits: bits } = terms.parameters;
  const widest = Math.max(...players.map((player) => Number(player.payout_margin ?? 0)));
  const couldBeSteered = contributors.length < players.length && !isSurelyExact;
  return [
    !verdict.pay && "The evaluator itself does not say to pay.",
    warnings.length > 0 && "There are warnings.",
    dissenters.length > 0 && `Something else has been signed by ${dissenters.join(", ")}.`,
    rule === "fixed" && "The terms promise no accuracy.",
    unprotected.length > 0 && "Not everyone had a part in the draw.",
    inGame.length < players.length && "Not everyone's predictions were opened.",
    players.some(({ payout }) => payout?.startsWith("-")) && "An amount is below zero.",
    pot && widest > Number(pot) * Math.max(0.1 / inGame.length, 0.01) && "A margin is over a tenth of the mean amount.",
    negative && rule !== "stratified" && "Under these terms no margin in money holds.",
    couldBeSteered &&
      bits !== null &&
      bits < SAFE_GRINDING_BITS &&
      `The margins hold only if nobody made 2 to the power of ${bits} tries.`,
  ].filter(Boolean);
}

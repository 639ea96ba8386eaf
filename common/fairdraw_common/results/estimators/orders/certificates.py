"""What each player can rely on, given what happened. docs/security.md has the derivations.

Every bound here assumes that the player followed the protocol, that commitments hide and bind, and
that the run ended where its terms said and not at a moment of the ledger's choosing.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fairdraw_common.games.game import Game
from fairdraw_common.results.estimators.orders.sums import Moments, Totals
from fairdraw_common.sampling.bounds import Gain, Tail, tail_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.rules import rule_of
from fairdraw_common.sampling.rules.rule import Confidence, Counts, Rule

_FALSE_ALARM = Fraction(1, 10**6)
"""The odds that a true Γ is withdrawn because of unlucky samples."""


def confidence_of(rule: Rule, totals: Totals) -> Confidence | None:
    """What certificates may assume: R', and the chances that rule and protocol give cheaters."""
    confidence = rule.confidence(totals.counts) if totals.moments else None
    if confidence is None:
        return None
    seeds = protocol_named(rule.parameters.protocol).seeds(rule.parameters, rule.players)
    return Confidence(confidence.samples, confidence.chances * seeds)


def player_tails(parameters: Parameters, game: Game) -> list[Tail]:
    """Each player's tail bound, by its own Γ_i if that is known, or else by the run's Γ."""
    return [tail_of(parameters, gamma) for gamma in game.gammas or [None] * len(game.players)]


def certificates(
    parameters: Parameters, game: Game, totals: Totals, confidence: Confidence
) -> list[float | None]:
    """ε_i = s_i + B_i·Γ_i/R for each player, or None where that reaches 1."""
    errors = _errors(player_tails(parameters, game), totals, confidence, parameters.delta)
    return [error if error < 1 else None for error in errors]


def foreseen_losses(parameters: Parameters, game: Game) -> list[Fraction]:
    """About what each certificate will allow if nobody violates, in the game's units.

    It is no bound: where the Shapley values are not known, equal shares stand in for them.
    """
    players, nobody = len(game.players), np.zeros(len(game.players), dtype=np.int64)
    totals = Totals(Counts(parameters.samples), nobody, nobody, nobody, None)
    rule = rule_of(parameters, players)
    confidence = rule.confidence(totals.counts) or Confidence(parameters.samples)
    seeds = protocol_named(parameters.protocol).seeds(parameters, players)
    confidence = Confidence(confidence.samples, confidence.chances * seeds)
    errors = _errors(player_tails(parameters, game), totals, confidence, parameters.delta)
    shares = game.shapley or [game.total / players] * players
    return [
        Fraction(error) * (share if parameters.range is None else parameters.range)
        for error, share in zip(errors, shares, strict=True)
    ]


def intervals(
    parameters: Parameters, game: Game, moments: Moments, confidence: Confidence
) -> list[tuple[Fraction, Fraction]]:
    """Empirical Bernstein intervals (Maurer and Pontil), each of confidence 1 − δ.

    They assume untouched samples, at least two, and so hold for `seeded` alone.
    """
    samples, unit = moments.samples, float(game.unit)
    log_odds = _ln(4 * confidence.chances / parameters.delta)
    declared = game.total if parameters.range is None else parameters.range
    found = []
    for player, (total, scatter) in enumerate(zip(moments.sums, moments.scatter, strict=True)):
        low, high = game.marginal_bounds[player] if game.marginal_bounds else (0, declared)
        deviation = unit * math.sqrt(scatter / (samples - 1))
        radius = deviation * math.sqrt(2 * log_odds / samples)
        radius += 7 * float(high - low) * log_odds / (3 * (samples - 1))
        share = total * game.unit / samples
        found.append((share - Fraction(radius), share + Fraction(radius)))
    return found


def is_declared(parameters: Parameters, game: Game) -> bool:
    """Whether the guarantee rests on a Γ or a range that cannot be checked against the game."""
    if parameters.range is None:
        return game.gammas is None
    return game.marginal_range is None or parameters.range < game.marginal_range


def contradiction(parameters: Parameters, game: Game, moments: Moments) -> str | None:
    """How the samples disprove the declared Γ or range, if they do, whoever chose them."""
    lows, highs = ([end * game.unit for end in ends] for ends in (moments.lows, moments.highs))
    for name, low, high in zip(game.players, lows, highs, strict=True):
        if parameters.range is None and low < 0:
            return f"{name} has a negative marginal contribution ({float(low):g})"
        if parameters.range is not None and high - low > parameters.range:
            return f"the marginal contributions of {name} span {float(high - low):g}"
    # A true Γ makes each Shapley value at least the player's largest contribution ÷ Γ.
    if parameters.gamma is not None and sum(highs) > parameters.gamma * game.total:
        return "the players' largest contributions sum to more than Γ times the total"
    return None


def doubted(parameters: Parameters, totals: Totals, confidence: Confidence) -> list[int]:
    """The players whose share is too far below their largest contribution ÷ the declared Γ.

    It assumes of each player what its own certificate assumes.
    """
    gamma, moments = parameters.gamma, totals.moments
    if gamma is None or moments is None:
        return []
    if parameters.sense == "cost" and parameters.punish == "perpetual" and totals.withheld.any():
        return []  # Punishment rightly lowers what the others pay.
    players = len(moments.sums)
    errors = _errors([Gain(gamma)] * players, totals, confidence, _FALSE_ALARM / players)
    return [
        player
        for player, error in enumerate(errors)
        if moments.sums[player] * gamma
        < (1 - Fraction(error)) * moments.highs[player] * moments.samples
    ]


def _errors(
    tails: Sequence[Tail], totals: Totals, confidence: Confidence, odds: Fraction
) -> list[float]:
    log_odds = _ln(confidence.chances / odds)
    by_chance = {tail: tail.error(confidence.samples, log_odds) for tail in set(tails)}
    return [
        by_chance[tail] + float(min(1, spoiled * tail.gamma / totals.counts.samples))
        for tail, spoiled in zip(tails, totals.spoiled.tolist(), strict=True)
    ]


def _ln(value: Fraction) -> float:
    return math.log(value.numerator) - math.log(value.denominator)

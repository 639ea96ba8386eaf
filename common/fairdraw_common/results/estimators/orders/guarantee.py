"""Decides what a finished run promises, and to whom, and puts it in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from fairdraw_common.games.game import Game
from fairdraw_common.names import listed
from fairdraw_common.results.estimators.orders.certificates import (
    certificates,
    confidence_of,
    contradiction,
    doubted,
    is_declared,
    player_tails,
)
from fairdraw_common.results.estimators.orders.sums import Totals
from fairdraw_common.results.report import Guarantee
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.sampler import Sampler


@dataclass(frozen=True)
class Judgement:
    """What the run promises as a whole, and to each player."""

    guarantee: Guarantee
    certificates: list[float | None]
    """ε_i, in roster order."""
    doubted: Sequence[int] = ()
    """The players who lost their certificates because their samples belie the declared Γ."""


def judge(sampler: Sampler, game: Game, drawn: Totals, used: Totals) -> Judgement:
    """What a closed run promises. The shares rest on `used`, which is all or part of `drawn`."""
    parameters, rule = sampler.parameters, sampler.rule
    declared = is_declared(parameters, game)
    in_doubt: list[int] = []

    def no_promise(
        reason: str, epsilons: list[float | None] | None = None, *, withdrawn: bool = False
    ) -> Judgement:
        certified = any(epsilon is not None for epsilon in epsilons or ())
        if certified:
            reason += f" Each certificate shown holds, except {_odds(parameters)}."
            reason += _condition(parameters) if declared else ""
        guarantee = Guarantee(
            kind="none",
            epsilon=None,
            delta=float(parameters.delta) if certified else None,
            covers=(),
            margin=None,
            conditional=declared and certified,
            statement=reason,
            withdrawn=withdrawn or bool(in_doubt),
        )
        return Judgement(guarantee, epsilons or [None] * len(game.players), in_doubt)

    if sampler.batch is not None:
        return no_promise("No guarantee: the ledger ended the run early, at a moment it chose.")
    if drawn.moments is None:
        return no_promise("No guarantee: no seed was agreed, so no sample was drawn.")
    confidence = confidence_of(rule, used)
    if confidence is None:
        return no_promise("No guarantee: there were too many violations to pass any checkpoint.")
    if declared and (proof := contradiction(parameters, game, drawn.moments)):
        return no_promise(_withdrawn(parameters, proof), withdrawn=True)
    suspects = doubted(parameters, drawn, confidence) if declared else []
    # Where cheaters can order themselves at will, their samples must not void others' guarantee.
    if suspects and sampler.protocol.uniform_for_all:
        reason = _withdrawn(parameters, describe_doubt(game, suspects))
        return no_promise(reason, withdrawn=True)
    in_doubt += suspects

    epsilons = certificates(parameters, game, used, confidence)
    for player in in_doubt:
        epsilons[player] = None
    promised, allowed = rule.promise(used.counts), rule.assumed_violations
    if not sampler.rule_met:
        return no_promise(
            "No promise: the run reached its most samples with its rule unmet.", epsilons
        )
    if promised is None:
        return no_promise("A fixed number of samples makes no promise in advance.", epsilons)
    if allowed is not None and used.counts.violations > allowed:
        seen = f"{used.counts.violations:,} violations were seen"
        return no_promise(f"No promise: {seen}, and the rule assumed {allowed:,}.", epsilons)

    if rule.in_expectation:
        covered = _covered_in_expectation(parameters, game, used)
    else:
        covered = [epsilon is not None and epsilon <= float(promised) for epsilon in epsilons]
    covers = tuple(
        name
        for player, name in enumerate(game.players)
        if covered[player] and player not in in_doubt
    )
    if not covers:
        return no_promise("No promise: the rule's ε holds for no player.", epsilons)
    statement = _promise(parameters, promised, rule.in_expectation, len(covers), len(covered))
    likely = "high-probability" if parameters.range is None else "additive"
    guarantee = Guarantee.model_validate(
        {
            "kind": "expected" if rule.in_expectation else likely,
            "epsilon": float(promised),
            "delta": float(parameters.delta),
            "covers": covers,
            "margin": None if parameters.range is None else float(promised * parameters.range),
            "conditional": declared,
            "withdrawn": bool(in_doubt),
            "statement": statement + (_condition(parameters) if declared else ""),
        }
    )
    return Judgement(guarantee, epsilons, in_doubt)


def describe_doubt(game: Game, players: Sequence[int]) -> str:
    """Why these players' samples belie the declared Γ, as a clause."""
    names = listed([game.players[player] for player in players])
    return f"the largest contribution of {names} is far more than Γ times its share"


def _withdrawn(parameters: Parameters, proof: str) -> str:
    return f"No guarantee: the samples contradict the declared {_scale(parameters)}: {proof}."


def _covered_in_expectation(parameters: Parameters, game: Game, used: Totals) -> list[bool]:
    """Flags the players never absent or punished, whose own Γ_i the run's length allows for."""
    bearable = parameters.epsilon * used.counts.samples
    return [
        absent == 0
        and spoiled == used.counts.violated_samples
        and (parameters.budget or 0) * tail.gamma <= bearable
        for absent, spoiled, tail in zip(
            used.absent.tolist(), used.spoiled.tolist(), player_tails(parameters, game), strict=True
        )
    ]


def _promise(
    parameters: Parameters, epsilon: Fraction, on_average: bool, covered: int, players: int
) -> str:
    who = "Each player" if covered == players else f"Each covered player ({covered} of {players})"
    gain = parameters.sense == "gain"
    if parameters.range is not None:
        margin = _digits(epsilon * parameters.range, ROUND_CEILING)
        what = f"gets at most {margin} less than" if gain else f"pays at most {margin} more than"
    elif gain:
        what = f"gets at least {_digits(100 * (1 - epsilon), ROUND_FLOOR)}% of"
    else:
        what = f"pays at most {_digits(100 * (1 + epsilon), ROUND_CEILING)}% of"
    claim = f"{who} who followed the protocol {what} its fair share (its Shapley value)"
    if on_average:
        # Keeping within the budget in this one run says nothing about the average.
        return (
            f"{claim} on average over runs, provided that the others never go beyond their budget "
            f"of violations ({parameters.budget:,}) and the ledger neither stalls nor censors."
        )
    return f"{claim}, whatever the others did, except {_odds(parameters)}."


def _odds(parameters: Parameters) -> str:
    return f"with a chance of at most {_digits(100 * parameters.delta, ROUND_CEILING)}% for each"


def _condition(parameters: Parameters) -> str:
    return f" This is conditional on the declared {_scale(parameters)}, which cannot be checked."


def _scale(parameters: Parameters) -> str:
    return "Γ" if parameters.range is None else "range"


def _digits(value: Fraction, rounding: str) -> str:
    """The value to six digits, rounded so that the words never promise more than the bound."""
    return f"{to_decimal(value, 6, rounding).normalize():f}"

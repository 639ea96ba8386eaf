"""Assembles the report of a closed run."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from fairdraw_common.chain.blocks import Phase
from fairdraw_common.chain.machine import Machine
from fairdraw_common.games.game import Game
from fairdraw_common.names import listed
from fairdraw_common.results.conduct import Conduct
from fairdraw_common.results.estimators.estimator import Estimate
from fairdraw_common.results.payouts import split_pot
from fairdraw_common.results.report import PlayerReport, Report
from fairdraw_common.terms.terms import Terms

_MOST_NOTES_ON_DEADLINES = 5


@dataclass
class Missed:
    """The rounds in which a player was due and had no entry."""

    first_round: int
    first_kind: Phase
    rounds: int = 0


def build_report(
    terms: Terms,
    game: Game,
    machine: Machine,
    estimate: Estimate,
    conduct: Conduct,
    missed: dict[int, Missed],
) -> Report:
    parameters = terms.parameters
    named = zip(terms.names, estimate.shares, strict=True)
    shares = {name: share.value for name, share in named if share.value is not None}
    pays = parameters.pot is not None and shares and game.total and not machine.cut_short
    payouts = split_pot(Decimal(parameters.pot or 0), shares, parameters.negative) if pays else {}
    players = [
        PlayerReport(
            name=name,
            share=_float(share.value),
            withheld=int(conduct.withheld[player]),
            absent=int(conduct.absent[player]),
            epsilon=share.epsilon,
            margin=share.margin,
            exact=float(game.shapley[player]) if game.shapley else None,
            interval=share.interval,
            payout=payouts.get(name),
        )
        for player, (name, share) in enumerate(zip(terms.names, estimate.shares, strict=True))
    ]
    covered = set(estimate.guarantee.covers)
    return Report(
        run=terms.run.hex(),
        status="complete" if estimate.complete else "incomplete",
        protocol=parameters.protocol,
        rule=parameters.rule,
        sense=parameters.sense,
        samples=estimate.samples,
        rounds=machine.rounds,
        gamma=_float(parameters.gamma),
        range=_float(parameters.range),
        total=float(game.total),
        baseline=float(game.baseline),
        violations=conduct.counts.violations,
        violated_samples=conduct.counts.violated_samples,
        guarantee=estimate.guarantee,
        players=tuple(sorted(players, key=lambda player: player.name in covered)),
        notes=(*_notes(game, estimate), *_deadline_notes(terms, missed)),
    )


def _notes(game: Game, estimate: Estimate) -> Iterator[str]:
    covers = estimate.guarantee.covers
    if covers and (others := [name for name in game.players if name not in covers]):
        yield f"Not covered: {listed(others)}."
    yield from estimate.notes
    if game.baseline:
        yield f"The empty coalition's value, {float(game.baseline):g}, is not shared out."


def _deadline_notes(terms: Terms, missed: dict[int, Missed]) -> list[str]:
    if not missed:
        return []
    alike: dict[str, list[str]] = {}
    for player, miss in missed.items():
        more = f" and of {miss.rounds - 1:,} more" if miss.rounds > 1 else ""
        which = f"round {miss.first_round} ({miss.first_kind}){more}"
        alike.setdefault(which, []).append(terms.names[player])
    groups = list(alike.items())
    notes = [f"{listed(names)} missed the deadline of {which}." for which, names in groups]
    if others := [name for _, names in groups[_MOST_NOTES_ON_DEADLINES:] for name in names]:
        notes[_MOST_NOTES_ON_DEADLINES:] = [f"{listed(others)} missed later deadlines."]
    seconds = terms.parameters.round_timeout_ms / 1000
    return [*notes, f"If a player was honest but slow, raise --round-timeout from {seconds:g} s."]


def _float(value: Fraction | None) -> float | None:
    return None if value is None else float(value)

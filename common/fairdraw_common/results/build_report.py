"""Assembles the report of a closed run."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction

from fairdraw_common.chain.blocks import Phase
from fairdraw_common.chain.machine import Machine
from fairdraw_common.games.game import Game
from fairdraw_common.names import listed
from fairdraw_common.results.estimators.orders.certificates import confidence_of, intervals
from fairdraw_common.results.estimators.orders.guarantee import Verdict, describe_doubt, judge
from fairdraw_common.results.estimators.orders.tally import Tally, Totals
from fairdraw_common.results.payouts import split_pot
from fairdraw_common.results.report import PlayerReport, Report
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.sampler import Sampler
from fairdraw_common.terms.terms import Terms

_MOST_NOTES_ON_DEADLINES = 5


@dataclass
class Missed:
    """The rounds in which a player was due and had no entry."""

    first_round: int
    first_kind: Phase
    rounds: int = 0


def build_report(
    terms: Terms, game: Game, machine: Machine, tally: Tally, missed: dict[int, Missed]
) -> Report:
    parameters, sampler = terms.parameters, machine.sampler
    drawn, used = tally.drawn(), tally.used()
    verdict = judge(sampler, game, tally)
    shares = _shares(game, used)
    pays = parameters.pot is not None and shares and game.total and not machine.cut_short
    payouts = split_pot(Decimal(parameters.pot or 0), shares) if pays else {}
    bands = _intervals(sampler, game, used, verdict)
    players = [
        PlayerReport(
            name=name,
            share=_float(shares.get(name)),
            withheld=int(drawn.withheld[player]),
            absent=int(drawn.absent[player]),
            epsilon=_rounded_up(epsilon),
            margin=_margin(epsilon, parameters.range),
            exact=float(game.shapley[player]) if game.shapley else None,
            interval=bands.get(player),
            payout=payouts.get(name),
        )
        for player, (name, epsilon) in enumerate(
            zip(terms.names, verdict.certificates, strict=True)
        )
    ]
    covered = set(verdict.guarantee.covers)
    return Report(
        run=terms.run.hex(),
        status="complete" if sampler.rule_met else "incomplete",
        protocol=parameters.protocol,
        rule=parameters.rule,
        sense=parameters.sense,
        samples=used.counts.samples,
        rounds=machine.rounds,
        gamma=_float(parameters.gamma),
        range=_float(parameters.range),
        total=float(game.total),
        baseline=float(game.baseline),
        violations=drawn.counts.violations,
        violated_samples=drawn.counts.violated_samples,
        guarantee=verdict.guarantee,
        players=tuple(sorted(players, key=lambda player: player.name in covered)),
        notes=(*_notes(game, verdict, drawn, used), *_deadline_notes(terms, missed)),
    )


def _shares(game: Game, used: Totals) -> dict[str, Fraction]:
    if used.moments is None:
        return {}
    shares = (total * game.unit / used.counts.samples for total in used.moments.sums)
    return dict(zip(game.players, shares, strict=True))


def _intervals(
    sampler: Sampler, game: Game, used: Totals, verdict: Verdict
) -> dict[int, tuple[float, float]]:
    """For the certified players of a protocol whose samples nobody can touch one by one."""
    confidence = confidence_of(sampler.rule, used)
    if sampler.protocol.one_lane_a_sample or not (confidence and used.moments):
        return {}
    if used.moments.samples < 2:
        return {}
    bands = intervals(sampler.parameters, game, used.moments, confidence)
    return {
        player: (_round_outwards(low, ROUND_FLOOR), _round_outwards(high, ROUND_CEILING))
        for player, (low, high) in enumerate(bands)
        if verdict.certificates[player] is not None
    }


def _notes(game: Game, verdict: Verdict, drawn: Totals, used: Totals) -> list[str]:
    notes = []
    covers = verdict.guarantee.covers
    if covers and (others := [name for name in game.players if name not in covers]):
        notes.append(f"Not covered: {listed(others)}.")
    if verdict.doubted:
        notes.append(
            f"No certificate where the samples belie the declared Γ: "
            f"{describe_doubt(game, verdict.doubted)}. Either Γ is wrong, or cheaters arranged it."
        )
    if used.counts != drawn.counts:
        notes.append(
            f"{drawn.counts.samples:,} samples were drawn. The shares are those at the last "
            f"checkpoint passed, after {used.counts.samples:,}."
        )
    if game.baseline:
        notes.append(f"The empty coalition's value, {float(game.baseline):g}, is not shared out.")
    return notes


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


def _rounded_up(epsilon: float | None) -> float | None:
    """To nine decimals, below which machines' logarithms differ."""
    return None if epsilon is None else math.ceil(epsilon * 1e9) / 1e9


def _margin(epsilon: float | None, width: Fraction | None) -> float | None:
    rounded = _rounded_up(epsilon)
    return None if rounded is None or width is None else rounded * float(width)


def _round_outwards(value: Fraction, outwards: str) -> float:
    """Without the last digits, which depend on the order of summation."""
    return float(to_decimal(value, 10, outwards))

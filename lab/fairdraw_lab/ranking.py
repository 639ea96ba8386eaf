"""Compares adversaries that were played on the same honest randomness, run by run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fairdraw_common.attacks.strategy import Plot
from fairdraw_lab.simulator import RunFigures
from fairdraw_lab.states import Floats
from fairdraw_lab.summary import Spread
from fairdraw_lab.worst_case import WorstCase


@dataclass(frozen=True)
class Average:
    """A mean over the runs."""

    mean: float
    standard_error: float | None
    """None after one run."""

    @classmethod
    def of(cls, values: Floats) -> "Average":
        spread = Spread.of(values.tolist())
        return cls(spread.mean, spread.standard_error)


@dataclass(frozen=True)
class Graded:
    """One adversary's row. A harm is a share that is lower, or a cost that is higher."""

    adversary: str
    failure: str | None = None
    """Why it has no figures."""
    share: Average | None = None
    harm: Average | None = None
    """Beyond that of the same runs with no cheating."""
    behind_best: Average | None = None
    """How much less harm it did than the first row, in the same runs."""
    violations: float | None = None
    unspent: float | None = None
    """None if the cheaters have no limit."""
    behind_optimum: Average | None = None
    """How much less harm it did than the optimal attack does in expectation, if that is known."""


@dataclass(frozen=True)
class Ranking:
    """The adversaries from the most harmful to the least, and then those that failed."""

    runs: int
    shapley: float | None
    honest: Average
    """The victim's share with no cheating."""
    optimum: float | None
    """Its expected share under the optimal attack on samples that are drawn one at a time."""
    entries: tuple[Graded, ...]


def rank(
    plot: Plot,
    honest: Sequence[RunFigures],
    played: Mapping[str, Sequence[RunFigures]],
    failures: Mapping[str, str],
    optimum: WorstCase | None,
) -> Ranking:
    """Grade the entries that played all their runs, and list the others with their reasons."""
    sign = 1 if plot.game.sense == "gain" else -1
    shares, unharmed = {name: _shares(runs) for name, runs in played.items()}, _shares(honest)
    in_order = sorted(shares, key=lambda name: sign * shares[name].mean())

    def graded(name: str) -> Graded:
        share, violations = shares[name], np.array([run.violations for run in played[name]])
        limits = [plot.limit(run.samples) for run in played[name]]
        harm = sign * (unharmed - share)
        return Graded(
            name,
            share=Average.of(share),
            harm=Average.of(harm),
            behind_best=Average.of(sign * (share - shares[in_order[0]])),
            violations=float(violations.mean()),
            unspent=None if None in limits else float((np.array(limits) - violations).mean()),
            behind_optimum=_behind(optimum, share, unharmed, sign) if optimum else None,
        )

    failed = [Graded(name, reason) for name, reason in failures.items()]
    shapley = float(plot.game.shapley[plot.victim]) if plot.game.shapley else None
    rows = (*map(graded, in_order), *failed)
    return Ranking(
        len(honest), shapley, Average.of(unharmed), optimum.expected if optimum else None, rows
    )


def _behind(optimum: WorstCase, share: Floats, unharmed: Floats, sign: int) -> Average:
    """How far the shares are from the optimum, by the more precise of two unbiased estimates.

    Taking off the luck of the same runs without cheating helps, unless the attack undoes that luck.
    """
    gaps, luck = sign * (share - optimum.expected), sign * (unharmed - optimum.shapley)
    return Average.of(min(gaps, gaps - luck, key=np.var))


def _shares(runs: Sequence[RunFigures]) -> Floats:
    """The victim's share in each run. A run that drew nothing gave it nothing."""
    return np.array([float(run.share or 0) for run in runs])

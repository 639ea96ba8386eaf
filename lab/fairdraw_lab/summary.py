"""What many simulated runs say about the victim's share and about the promises made to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from fairdraw_common.attacks.strategy import Plot
from fairdraw_common.sampling.rules import rule_of
from fairdraw_lab.simulator import Outcome

PERCENTILES = (0, 1, 5, 25, 50, 75, 95, 99, 100)


@dataclass(frozen=True)
class Spread:
    """The distribution of one figure over the runs."""

    mean: float
    standard_error: float | None
    """Of the mean. None after one run."""
    percentiles: dict[int, float]

    @classmethod
    def of(cls, values: Sequence[float]) -> "Spread":
        error = float(np.std(values, ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else None
        points = np.percentile(values, PERCENTILES, method="inverted_cdf").tolist()
        return cls(float(np.mean(values)), error, dict(zip(PERCENTILES, points, strict=True)))


@dataclass(frozen=True)
class Record:
    """How a kind of assurance fared."""

    given: int
    failed: int | None
    """None if the Shapley value is not known, or if the assurance is about the mean."""


@dataclass(frozen=True)
class Summary:
    """The victim's share, and how the promises to it fared."""

    runs: int
    complete: int
    shapley: float | None
    epsilon: float
    delta: float
    share: Spread | None
    """Over the runs that drew a sample."""
    samples: Spread
    rounds: Spread
    violations: Spread
    beyond_epsilon: int | None
    """Runs in which the victim lost more than ε, promised or not."""
    promise: Record
    certificate: Record
    evaluations: Spread | None = None
    """This and the next two are for the stratified estimator, which has no ε."""
    margin: Spread | None = None
    """The victim's, over the runs that gave it one."""
    margins: Record | None = None
    """Runs that covered the victim, and those of them in which any share missed its margin."""
    outcomes: tuple[Outcome, ...] = field(default=(), repr=False)
    """Each run's own figures."""


def summarise(plot: Plot, outcomes: Sequence[Outcome]) -> Summary:
    game, parameters = plot.game, plot.parameters
    fair_share = game.shapley[plot.victim] if game.shapley else None

    def lost_more_than(epsilons: Sequence[float | Fraction | None]) -> int | None:
        if fair_share is None:
            return None
        harm = 1 if game.sense == "gain" else -1
        scale = fair_share if parameters.range is None else parameters.range
        return sum(
            # Read as written, so that a loss of exactly 0.3 is not beyond the float nearest 0.3.
            harm * (fair_share - outcome.share) > Fraction(str(epsilon)) * scale
            for outcome, epsilon in zip(outcomes, epsilons, strict=True)
            if outcome.share is not None and epsilon is not None
        )

    def record(epsilons: Sequence[float | None], *, of_the_mean: bool = False) -> Record:
        given = sum(epsilon is not None for epsilon in epsilons)
        return Record(given, None if of_the_mean else lost_more_than(epsilons))

    shares = [float(outcome.share) for outcome in outcomes if outcome.share is not None]
    evaluations = [outcome.evaluations for outcome in outcomes if outcome.evaluations is not None]
    margins = [outcome.margin for outcome in outcomes if outcome.margin is not None]
    missed = None if fair_share is None else sum(bool(outcome.missed) for outcome in outcomes)
    return Summary(
        runs=len(outcomes),
        complete=sum(outcome.complete for outcome in outcomes),
        shapley=None if fair_share is None else float(fair_share),
        epsilon=float(parameters.epsilon),
        delta=float(parameters.delta),
        share=Spread.of(shares) if shares else None,
        samples=Spread.of([outcome.samples for outcome in outcomes]),
        rounds=Spread.of([outcome.rounds for outcome in outcomes]),
        violations=Spread.of([outcome.violations for outcome in outcomes]),
        beyond_epsilon=None
        if evaluations
        else lost_more_than([parameters.epsilon] * len(outcomes)),
        promise=record(
            [outcome.promise for outcome in outcomes],
            of_the_mean=rule_of(parameters, len(game.players)).in_expectation,
        ),
        certificate=record([outcome.certificate for outcome in outcomes]),
        evaluations=Spread.of(evaluations) if evaluations else None,
        margin=Spread.of(margins) if margins else None,
        margins=Record(len(margins), missed) if evaluations else None,
        outcomes=tuple(outcomes),
    )

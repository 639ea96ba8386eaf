"""What many simulated runs say about the victim's share and about the promises made to it."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from fairdraw_common.attacks.strategy import Plot
from fairdraw_common.results.notebook import FigureRows, as_frame, as_html, new_axes
from fairdraw_common.sampling.rules import rule_of
from fairdraw_lab.simulator import RunFigures

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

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
class Assurances:
    """In how many runs one kind of assurance was given, and in how many it failed."""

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
    promise: Assurances
    certificate: Assurances
    evaluations: Spread | None = None
    """This and the next two are for the stratified estimator, which has no ε."""
    margin: Spread | None = None
    """The victim's, over the runs that gave it one."""
    margins: Assurances | None = None
    """Runs that covered the victim, and those of them in which any share missed its margin."""
    outcomes: tuple[RunFigures, ...] = field(default=(), repr=False)
    """Each run's own figures."""
    samples_used: Spread | None = None
    """Those that the share rests on, if any run used fewer than it drew."""

    @property
    def rows(self) -> FigureRows:
        """Each run's figures by name, for a table."""
        return [
            {"run": number, **asdict(one), "share": None if one.share is None else float(one.share)}
            for number, one in enumerate(self.outcomes, 1)
        ]

    def to_frame(self) -> "pandas.DataFrame":
        """One row a run."""
        return as_frame(self.rows).set_index("run")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A histogram of the victim's share, beside its Shapley value where that is known."""
        ax = ax or new_axes(3.5)
        shares = [float(outcome.share) for outcome in self.outcomes if outcome.share is not None]
        ax.hist(shares, bins=min(40, len(set(shares)) or 1), alpha=0.6)
        if self.shapley is not None:
            ax.axvline(self.shapley, color="k", linestyle="--", label="Shapley value")
            ax.legend()
        ax.set(xlabel="the victim's share", ylabel="runs")
        return ax

    def _repr_html_(self) -> str:
        records = (
            {"Margins": self.margins}
            if self.margins
            else {"A promise": self.promise, "A certificate": self.certificate}
        )
        lines = [
            f"{what}: given in {record.given:,} runs"
            + ("." if record.failed is None else f", failed in {record.failed:,}.")
            for what, record in records.items()
        ]
        rows = [
            {"figure": name, "mean": spread.mean}
            | {f"{percent}%": spread.percentiles[percent] for percent in (0, 5, 50, 95, 100)}
            for name, spread in vars(self).items()
            if isinstance(spread, Spread)
        ]
        known = [] if self.shapley is None else [f"The victim's Shapley value is {self.shapley:g}."]
        return as_html(f"{self.runs:,} runs, {self.complete:,} complete", known + lines, rows)


def summarise(plot: Plot, outcomes: Sequence[RunFigures]) -> Summary:
    """Gather the figures of many runs of one plot."""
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

    def record(epsilons: Sequence[float | None], *, of_the_mean: bool = False) -> Assurances:
        given = sum(epsilon is not None for epsilon in epsilons)
        return Assurances(given, None if of_the_mean else lost_more_than(epsilons))

    shares = [float(outcome.share) for outcome in outcomes if outcome.share is not None]
    evaluations = [outcome.evaluations for outcome in outcomes if outcome.evaluations is not None]
    margins = [outcome.margin for outcome in outcomes if outcome.margin is not None]
    used = [outcome.samples_used for outcome in outcomes]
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
        margins=Assurances(len(margins), missed) if evaluations else None,
        outcomes=tuple(outcomes),
        samples_used=Spread.of(used) if used != [one.samples for one in outcomes] else None,
    )

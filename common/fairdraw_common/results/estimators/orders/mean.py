"""The mean over orders, with each player's certificate."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from fairdraw_common.games.game import Game, Marginals
from fairdraw_common.progress import Progress
from fairdraw_common.results.estimators.estimator import Estimate, Estimator, Share
from fairdraw_common.results.estimators.orders.certificates import confidence_of, intervals
from fairdraw_common.results.estimators.orders.guarantee import Judgement, describe_doubt, judge
from fairdraw_common.results.estimators.orders.sums import MarginalSums, Totals
from fairdraw_common.results.history import Point
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.sampler import Sampler

_GROWTH = 1.08
"""The history has about 30 points for each tenfold growth in the samples."""


class MeanOverOrders(Estimator):
    """Averages what each player adds in the drawn orders.

    It uses the samples up to the last checkpoint passed, or else all of them.
    """

    def __init__(self, game: Game, sampler: Sampler, progress: Progress | None) -> None:
        super().__init__(game, sampler, progress)
        self._sums = MarginalSums(game, self._observe if progress else None)
        self._convergence = Convergence(game)
        self._checkpoint: Totals | None = None

    def add(self, batch: Batch) -> None:
        super().add(batch)
        self._sums.add(batch)
        if self.sampler.rule.is_checkpoint(self.conduct.counts):
            self._checkpoint = self._sums.totals(self.conduct)

    def estimate(self) -> Estimate:
        drawn = self._sums.totals(self.conduct)
        used = self._checkpoint or drawn
        judgement = judge(self.sampler, self.game, drawn, used)
        return Estimate(
            complete=self.sampler.rule_met,
            samples=used.counts.samples,
            shares=list(self._shares(used, judgement)),
            guarantee=judgement.guarantee,
            notes=list(self._notes(drawn, used, judgement)),
            convergence=self._convergence.points(),
        )

    def _observe(self, marginals: Marginals) -> None:
        assert self.progress
        self.progress("Verifying", self._convergence.samples, self.sampler.target)
        self._convergence.add(marginals)

    def _shares(self, used: Totals, judgement: Judgement) -> Iterator[Share]:
        width, bands, moments = self.sampler.parameters.range, self._intervals(used), used.moments
        for player, epsilon in enumerate(judgement.certificates):
            value = moments.sums[player] * self.game.unit / moments.samples if moments else None
            if epsilon is None:
                yield Share(value)
                continue
            # Machines' logarithms differ only below the ninth decimal.
            epsilon = math.ceil(epsilon * 1e9) / 1e9
            margin = None if width is None else epsilon * float(width)
            yield Share(value, epsilon, margin, bands[player] if bands else None)

    def _intervals(self, used: Totals) -> list[tuple[float, float]]:
        """Each player's confidence interval, if the samples are untouched.

        The ends are rounded outwards, since their last digits depend on the order of summation.
        """
        sampler, moments = self.sampler, used.moments
        confidence = confidence_of(sampler.rule, used)
        if not (sampler.protocol.samples_are_untouched and confidence and moments):
            return []
        if moments.samples < 2:
            return []
        return [
            (float(to_decimal(low, 10, ROUND_FLOOR)), float(to_decimal(high, 10, ROUND_CEILING)))
            for low, high in intervals(sampler.parameters, self.game, moments, confidence)
        ]

    def _notes(self, drawn: Totals, used: Totals, judgement: Judgement) -> Iterator[str]:
        if judgement.doubted:
            doubt = describe_doubt(self.game, judgement.doubted)
            yield (
                f"No certificate where the samples belie the declared Γ: {doubt}. Either Γ is "
                "wrong, or cheaters arranged it."
            )
        if used.counts != drawn.counts:
            yield (
                f"{drawn.counts.samples:,} samples were drawn. The shares are those at the last "
                f"checkpoint passed, after {used.counts.samples:,}."
            )


class Convergence:
    """Keeps the running means at points that thin out as the run grows."""

    def __init__(self, game: Game) -> None:
        self.samples = 0
        self._unit = game.unit
        self._sums = [0] * len(game.players)
        self._points: list[Point] = []
        self._next_point = 1

    def add(self, marginals: Marginals) -> None:
        while len(marginals):
            taken = marginals[: self._next_point - self.samples]
            marginals = marginals[len(taken) :]
            sums = taken.sum(axis=0, dtype=object if taken.dtype == object else np.float64)
            self._sums = [old + int(new) for old, new in zip(self._sums, sums, strict=True)]
            self.samples += len(taken)
            if self.samples == self._next_point:
                self._points.append(self._point())
                self._next_point = math.ceil(self.samples * _GROWTH)

    def points(self) -> list[Point]:
        unfinished = self.samples and self._points[-1].samples < self.samples
        return [*self._points, self._point()] if unfinished else self._points

    def _point(self) -> Point:
        above, below = (self._unit / self.samples).as_integer_ratio()
        shares = tuple(total * above / below for total in self._sums)
        return Point(samples=self.samples, shares=shares)

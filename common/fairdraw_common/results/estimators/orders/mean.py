"""The mean over orders, with each player's certificate."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR

from fairdraw_common.games.game import Game, Marginals
from fairdraw_common.progress import Progress
from fairdraw_common.results.estimators.estimator import Estimate, Estimator, Share
from fairdraw_common.results.estimators.orders.certificates import confidence_of, intervals
from fairdraw_common.results.estimators.orders.convergence import Convergence
from fairdraw_common.results.estimators.orders.guarantee import Judgement, describe_doubt, judge
from fairdraw_common.results.estimators.orders.tally import Tally, Totals
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.sampler import Sampler


class MeanOverOrders(Estimator):
    """Uses the samples up to the last checkpoint passed, or else all of them."""

    def __init__(self, game: Game, sampler: Sampler, progress: Progress | None) -> None:
        super().__init__(game, sampler, progress)
        self._tally = Tally(game, self._observe if progress else None)
        self._convergence = Convergence(game)
        self._checkpoint: Totals | None = None

    def add(self, batch: Batch) -> None:
        super().add(batch)
        self._tally.add(batch)
        if self.sampler.rule.is_checkpoint(self.conduct.counts):
            self._checkpoint = self._tally.totals(self.conduct)

    def estimate(self) -> Estimate:
        drawn = self._tally.totals(self.conduct)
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
        """Rounded outwards, without the last digits, which depend on the order of summation."""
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

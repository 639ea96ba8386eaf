"""The stratified estimator as a verifier sees it: a seed goes in, and an estimate comes out."""

from collections.abc import Iterator
from fractions import Fraction

from fairdraw_common.games.game import Game
from fairdraw_common.progress import VALUING, Progress
from fairdraw_common.results.estimators.estimator import Estimate, Estimator, Share
from fairdraw_common.results.estimators.stratified.estimation import Estimation, SharesSoFar
from fairdraw_common.results.estimators.stratified.statement import (
    describe_margin,
    float_above,
    judge,
    no_guarantee,
)
from fairdraw_common.results.history import Point
from fairdraw_common.results.report import Guarantee, Report
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.protocols.seed import SeedBatch
from fairdraw_common.sampling.sampler import Sampler


class StratifiedEstimator(Estimator):
    """Waits for the seed, and does all its work once the run has closed."""

    draws_orders = False
    two_sided = True
    chosen_by = ("within", "evaluations")
    ignores = ("epsilon", "bound", "samples", "max_samples", "gamma", "range")
    work_name = "evaluations"
    work_heading = "Coalitions valued"

    @classmethod
    def work_done(cls, report: Report) -> int:
        return report.evaluations or 0

    @classmethod
    def most_values(cls, parameters: Parameters, players: int) -> int:
        return min(parameters.evaluations or 0, 1 << players)

    def __init__(self, game: Game, sampler: Sampler, progress: Progress | None) -> None:
        super().__init__(game, sampler, progress)
        self._batch: SeedBatch | None = None
        self._doing = VALUING

    def add(self, batch: Batch) -> None:
        super().add(batch)
        assert isinstance(batch, SeedBatch)
        self._batch = batch

    def estimate(self) -> Estimate:
        if self.sampler.batch is not None:
            return self._nothing("the ledger ended the run early, at a moment it chose")
        if self._batch is None or not self._batch.seed:
            return self._nothing("no seed was agreed, so no coalition was drawn")

        def tick() -> None:
            if self.progress:
                done = course.valuer.evaluations
                self.progress(self._doing, done, max(done, course.expected))

        parameters = self.sampler.parameters
        course = Estimation(
            self.game, parameters, self._batch.seed, tick, clean=bool(self._batch.clean)
        )
        points = [self._note(course, standing) for standing in course.stages()]
        guarantee = judge(parameters, self.game, course, (self._batch.spoiled == 0).tolist())
        stands = guarantee.kind != "none"
        spent = parameters.within is None and course.valuer.evaluations == parameters.evaluations
        return Estimate(
            complete=course.reached or spent,
            samples=course.tally.draws,
            shares=list(self._shares(course.standing, guarantee)),
            guarantee=guarantee,
            notes=list(self._notes(course, guarantee)),
            convergence=[
                p if stands else Point(samples=p.samples, shares=p.shares) for p in points
            ],
            evaluations=course.valuer.evaluations,
            payout_margins=course.standing.stated if stands and parameters.pot else None,
            clean=self._batch.clean,
        )

    def _nothing(self, reason: str) -> Estimate:
        shares = [Share(None)] * len(self.game.players)
        return Estimate(False, 0, shares, no_guarantee(reason), (), (), evaluations=0)

    def _note(self, course: Estimation, standing: SharesSoFar) -> Point:
        assert standing.margins
        assert standing.stated
        margin = describe_margin(self.sampler.parameters, max(standing.stated))
        self._doing = f"{VALUING}: within {margin} so far"
        return Point(
            samples=course.valuer.evaluations,
            shares=tuple(map(float, standing.shares)),
            margins=tuple(map(float_above, standing.margins)),
            within=float_above(max(standing.stated)),
        )

    def _shares(self, standing: SharesSoFar, guarantee: Guarantee) -> Iterator[Share]:
        covered = set(guarantee.covers)
        for player, (name, share) in enumerate(
            zip(self.game.players, standing.shares, strict=True)
        ):
            if standing.margins is None or name not in covered:
                yield Share(share)
                continue
            margin = standing.margins[player]
            interval = (_float_below(share - margin), float_above(share + margin))
            yield Share(share, margin=float_above(margin), interval=interval)

    def _notes(self, course: Estimation, guarantee: Guarantee) -> Iterator[str]:
        parameters = self.sampler.parameters
        if guarantee.conditional and self.game.worth:
            yield "The game's own bounds on its values are wider than the declared range."
        if parameters.within and guarantee.kind != "none" and not course.reached:
            yield (
                f"All {course.valuer.evaluations:,} evaluations were used before the margin came "
                f"down to {describe_margin(parameters, parameters.within)}. The margins shown hold."
            )


def _float_below(value: Fraction) -> float:
    return 0.0 - float_above(-value)

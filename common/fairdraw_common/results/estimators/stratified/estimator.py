"""The stratified estimator as a verifier sees it: a seed goes in, and an estimate comes out."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeVar

from fairdraw_common.games.game import Game
from fairdraw_common.progress import VALUING, Progress, ValuingStage
from fairdraw_common.results.estimators.estimator import Estimate, Estimator, Share
from fairdraw_common.results.estimators.stratified.estimation import Estimation, SharesSoFar
from fairdraw_common.results.estimators.stratified.guarantee import (
    describe_margin,
    float_above,
    is_declared,
    judge,
    no_guarantee,
)
from fairdraw_common.results.history import Point
from fairdraw_common.results.report import Guarantee, Report
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.protocols.seed import SeedBatch
from fairdraw_common.sampling.sampler import Sampler

Figure = TypeVar("Figure")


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
        batch = self._batch
        if self.sampler.batch is not None:
            return self._nothing("the ledger ended the run early, at a moment it chose")
        if batch and not batch.in_game.any():
            return self._nothing("nobody opened any predictions, so there is no game")
        if batch is None or not batch.seed:
            return self._nothing("no seed was agreed, so no coalition was drawn")
        assert batch.in_game.sum() == len(self.game.players), "the game is of those who opened"

        def tick() -> None:
            if self.progress:
                done = estimation.counted.evaluations
                self.progress(self._doing, done, max(done, estimation.expected))

        terms = self.sampler.parameters
        estimation = Estimation(self.game, terms, batch.seed, tick, clean=bool(batch.clean))
        points = [self._point(estimation, so_far) for so_far in estimation.stages()]
        covered = (batch.spoiled == 0)[batch.in_game].tolist()
        guarantee = judge(self.game, estimation, covered, batch.clean, self.pinned)
        holds = guarantee.kind != "none"
        if not holds:
            points = [Point(samples=point.samples, shares=point.shares) for point in points]
        spent = terms.within is None and estimation.counted.evaluations == terms.evaluations
        in_money = estimation.so_far.stated if holds and estimation.parameters.pot else None
        edges, zero = estimation.edges(), Fraction(0)
        return Estimate(
            complete=estimation.reached or spent,
            samples=estimation.totals.draws,
            shares=self._by_roster(self._shares(estimation.so_far, guarantee), Share(zero)),
            guarantee=guarantee,
            notes=list(self._notes(estimation, guarantee)),
            convergence=points,
            evaluations=estimation.counted.evaluations,
            payout_margins=in_money and self._by_roster(in_money, zero),
            clean=batch.clean,
            left_out=self._left_out(),
            edges=edges and self._by_roster(edges, (zero, zero)),
            guess=estimation.guess,
        )

    def _nothing(self, reason: str) -> Estimate:
        return Estimate(
            complete=False,
            samples=0,
            shares=[Share(None)] * self.sampler.players,
            guarantee=no_guarantee(reason),
            notes=(),
            convergence=(),
            evaluations=0,
            left_out=self._left_out(),
        )

    def _left_out(self) -> tuple[int, ...]:
        in_game = self._batch.in_game if self._batch else ()
        return tuple(player for player, plays in enumerate(in_game) if not plays)

    def _by_roster(self, figures: Iterable[Figure], filler: Figure) -> list[Figure]:
        """The figures of the game's players, with `filler` for each party that is left out."""
        assert self._batch
        remaining = iter(figures)
        return [next(remaining) if plays else filler for plays in self._batch.in_game]

    def _point(self, estimation: Estimation, so_far: SharesSoFar) -> Point:
        """The shares so far as a point of the history. Progress then shows its margin."""
        assert so_far.margins
        assert so_far.stated
        margin = describe_margin(estimation.parameters, max(so_far.stated))
        self._doing = ValuingStage(f"{VALUING}: within {margin} so far")
        return Point(
            samples=estimation.counted.evaluations,
            shares=tuple(self._by_roster(map(float, so_far.shares), 0.0)),
            margins=tuple(self._by_roster(map(float_above, so_far.margins), 0.0)),
            within=float_above(max(so_far.stated)),
        )

    def _shares(self, so_far: SharesSoFar, guarantee: Guarantee) -> Iterator[Share]:
        covered = set(guarantee.covers)
        for player, (name, share) in enumerate(zip(self.game.players, so_far.shares, strict=True)):
            if so_far.margins is None or name not in covered:
                yield Share(share)
                continue
            margin = so_far.margins[player]
            interval = (_float_below(share - margin), float_above(share + margin))
            yield Share(share, margin=float_above(margin), interval=interval)

    def _notes(self, estimation: Estimation, guarantee: Guarantee) -> Iterator[str]:
        parameters = estimation.parameters
        if guarantee.conditional and self.game.worth and is_declared(parameters, self.game):
            yield "The game's own bounds on its values are wider than the declared range."
        if parameters.within and guarantee.kind != "none" and not estimation.reached:
            used = estimation.counted.evaluations
            yield (
                f"All {used:,} evaluations were used before the margin came "
                f"down to {describe_margin(parameters, parameters.within)}. The margins shown hold."
            )


def _float_below(value: Fraction) -> float:
    return 0.0 - float_above(-value)

"""Against the stratified estimator: a seed's score is the share that it would give."""

import statistics
from functools import cached_property

from fairdraw_common.results.estimators.stratified.estimation import Estimation
from fairdraw_player.adversaries.greedy.redraws import IMAGINED_SEEDS, Redrawing, worth_of

_TRIAL_SEEDS = 3


class GreedyStratified(Redrawing):
    """Runs the whole estimator on each seed, and takes the scores to be normally distributed."""

    def _discards(self, seed: bytes, redraws: int) -> bool:
        score = self._score(seed)
        self._scores.append(score)
        centre = statistics.fmean(self._scores) if self._aim.mean is None else self._aim.mean
        spread = statistics.stdev(self._scores)
        imagined = self.rng.normal(centre, spread, IMAGINED_SEEDS)
        # Where the answer is exact, no seed is better than another.
        return spread > 0 and score > worth_of(redraws, imagined)

    @cached_property
    def _scores(self) -> list[float]:
        """Of every seed so far, starting with a few of its own."""
        return [self._score(self.rng.bytes(32)) for _ in range(_TRIAL_SEEDS)]

    def _score(self, seed: bytes) -> float:
        course = Estimation(self.plot.game, self.plot.parameters, seed)
        for _ in course.stages():
            pass
        return self._aim.sign * float(course.standing.shares[self._aim.target])

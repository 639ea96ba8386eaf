"""Against the stratified estimator: a seed's score is the share that it would give."""

import statistics
from functools import cached_property

from fairdraw_common.results.estimators.stratified.estimation import estimate_shares
from fairdraw_player.adversaries.greedy.redraws import IMAGINED_SEEDS, Redrawing, score_with_redraws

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
        return spread > 0 and score > score_with_redraws(redraws, imagined)

    @cached_property
    def _scores(self) -> list[float]:
        """The score of every seed so far, starting with a few of its own."""
        return [self._score(self.rng.bytes(32)) for _ in range(_TRIAL_SEEDS)]

    def _score(self, seed: bytes) -> float:
        shares = estimate_shares(self.plot.game, self.plot.parameters, seed)
        return self._aim.sign * float(shares[self._aim.target])

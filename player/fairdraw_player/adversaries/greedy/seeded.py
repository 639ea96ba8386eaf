"""Against orders from a seed: a seed's score is the mean score of its orders."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fairdraw_common.sampling.protocols.seed import expand
from fairdraw_player.adversaries.greedy.aim import NUMBERS_AT_ONCE, Scores
from fairdraw_player.adversaries.greedy.redraws import IMAGINED_SEEDS, Redrawing, score_with_redraws

_TRIAL_SAMPLES = 4096
_MEAN_FROM_SEEDS = 4


class GreedySeeded(Redrawing):
    """Expands each seed into all its orders."""

    def _discards(self, seed: bytes, redraws: int) -> bool:
        score = self._mean(seed)
        # A seed that ties with the best there can be is kept, whatever the rounding.
        return score > max(score_with_redraws(redraws, self._imagined_means), self._aim.lowest)

    @cached_property
    def _imagined_means(self) -> Scores:
        """The distribution of X, resampled from trial orders. It may be far from normal."""
        samples = self.plot.parameters.samples
        trial = np.concatenate(list(self._scores(self.rng.bytes(32), _TRIAL_SAMPLES)))
        scores, counts = np.unique(trial, return_counts=True)
        at_once = min(IMAGINED_SEEDS, NUMBERS_AT_ONCE // len(scores))
        means = np.concatenate(
            [
                self.rng.multinomial(samples, counts / len(trial), at_once) @ scores / samples
                for _ in range(IMAGINED_SEEDS // at_once)
            ]
        )
        # The trial gives the shape, but its own mean is too rough beside that of a long run.
        centre = self._aim.mean
        if centre is None:
            centre = self._mean(self.rng.bytes(32), max(len(trial), _MEAN_FROM_SEEDS * samples))
        return np.asarray((means - means.mean() + centre).clip(scores[0], scores[-1]))

    def _mean(self, seed: bytes, samples: int | None = None) -> float:
        samples = samples or self.plot.parameters.samples
        return float(sum(scores.sum() for scores in self._scores(seed, samples))) / samples

    def _scores(self, seed: bytes, samples: int) -> Iterator[Scores]:
        players = len(self.plot.game.players)
        at_once = NUMBERS_AT_ONCE // players
        for start in range(0, samples, at_once):
            yield self._aim.scores(expand(seed, players, start, min(samples, start + at_once)))

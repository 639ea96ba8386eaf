"""Against a seeded draw: keep this seed, or give up one drawer for another.

That is optimal stopping. With X the mean score under a new seed, one redraw is worth c₁ = E[X],
and m+1 redraws are worth E[min(X, cₘ)]. A seed is thrown away if it scores above that.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_common.sampling.protocols.seeded import SeededBatch, expand
from fairdraw_player.adversaries.greedy.aim import NUMBERS_AT_ONCE, Aim, Scores
from fairdraw_player.adversaries.picking import first_in_lane

_TRIAL_SAMPLES = 4096
_IMAGINED_SEEDS = 4096
_MEAN_FROM_SEEDS = 4


class GreedySeeded(Strategy):
    """Throws away a seed if another is likely to suit it better."""

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._aim = Aim(plot)

    def withhold(self, rush: Rush) -> Mask:
        outcome = rush.batch.after(rush.reveal)
        assert isinstance(outcome, SeededBatch)
        drawers = int(np.count_nonzero(rush.own))
        redraws = min(drawers, rush.affordable or drawers)
        # With no seed, somebody else has withheld, and the next draw is free.
        discard = bool(outcome.seed) and self._mean(outcome.seed) > self._worth(redraws)
        return first_in_lane(rush.own) & discard

    def _worth(self, redraws: int) -> float:
        worth = np.inf
        for _ in range(redraws):
            worth = float(np.minimum(self._imagined_means, worth).mean())
        # A seed that ties with the best there can be is kept, whatever the rounding.
        return max(worth, self._aim.lowest)

    @cached_property
    def _imagined_means(self) -> Scores:
        """The distribution of X, resampled from trial orders. It may be far from normal."""
        samples = self.plot.parameters.samples
        trial = np.concatenate(list(self._scores(self.rng.bytes(32), _TRIAL_SAMPLES)))
        scores, counts = np.unique(trial, return_counts=True)
        at_once = min(_IMAGINED_SEEDS, NUMBERS_AT_ONCE // len(scores))
        means = np.concatenate(
            [
                self.rng.multinomial(samples, counts / len(trial), at_once) @ scores / samples
                for _ in range(_IMAGINED_SEEDS // at_once)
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

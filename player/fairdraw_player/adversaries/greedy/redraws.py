"""Against a seeded draw: keep this seed, or give up one drawer for another.

That is optimal stopping. With X the score under a new seed, one redraw is worth c₁ = E[X], and
m+1 redraws are worth E[min(X, cₘ)]. A seed is thrown away if it scores above that.
"""

from abc import ABC, abstractmethod

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_common.sampling.protocols.seeded import SeededBatch
from fairdraw_player.adversaries.greedy.aim import Aim, Scores
from fairdraw_player.adversaries.picking import first_in_lane

IMAGINED_SEEDS = 4096


class Redrawing(Strategy, ABC):
    """Throws away a seed if another is likely to suit it better."""

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._aim = Aim(plot)
        self.reason = f"that throws the seed away, and another is likely to be {self._aim.wish}"

    @abstractmethod
    def _discards(self, seed: bytes, redraws: int) -> bool:
        """Whether to throw this seed away, if up to so many more can be had."""

    def withhold(self, rush: Rush) -> Mask:
        outcome = rush.batch.after(rush.reveal)
        assert isinstance(outcome, SeededBatch)
        drawers = int(np.count_nonzero(rush.own))
        redraws = min(drawers, rush.affordable or drawers)
        # With no seed, somebody else has withheld, and the next draw is free.
        discard = bool(outcome.seed) and self._discards(outcome.seed, redraws)
        return first_in_lane(rush.own) & discard


def score_with_redraws(redraws: int, imagined: Scores) -> float:
    """The score to expect with so many redraws (cₘ), if seeds score as the `imagined` ones do."""
    expected = np.inf
    for _ in range(redraws):
        expected = float(np.minimum(imagined, expected).mean())
    return expected

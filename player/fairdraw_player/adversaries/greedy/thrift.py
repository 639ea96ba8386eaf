"""Saves a limited budget for the largest damage, judging the future by the run so far."""

from collections import Counter

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_player.adversaries.greedy.aim import Scores


class Thrift:
    """Remembers the chances seen so far, and passes up the poor ones."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._offered: Counter[float] = Counter()
        """How many aborts could have been spent so far, by damage for each abort."""

    def spend(self, rush: Rush, wish: Mask, damage: Scores, drawn: float) -> Mask:
        """The part of the wish that is worth its price. `drawn` counts the samples so far."""
        wish = wish & (damage > 0)
        if rush.affordable is None:
            return wish
        costs = wish.sum(axis=0)
        # Two digits tell the offers apart well enough, and keep their number small.
        worth = {
            lane: float(f"{damage[lane] / costs[lane]:.2g}")
            for lane in np.flatnonzero(costs).tolist()
        }
        for lane, each in worth.items():
            self._offered[each] += int(costs[lane])
        means = rush.affordable + self._still_to_accrue(rush)
        future = max(0.0, self._plot.parameters.samples / drawn - 1)
        chosen = []
        for lane in sorted(worth, key=worth.__getitem__, reverse=True):
            better = sum(count for each, count in self._offered.items() if each > worth[lane])
            if means - costs[lane] < better * future:
                break
            chosen.append(lane)
            means -= costs[lane]
        return rush.afford(wish, chosen)

    def _still_to_accrue(self, rush: Rush) -> int:
        """What a rate will add to the budget after this batch."""
        plot, end = self._plot, rush.batch.first + rush.batch.size
        return (plot.limit(max(end, plot.parameters.samples)) or 0) - (plot.limit(end) or 0)

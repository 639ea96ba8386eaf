"""Saves a limited budget for the largest damage, judging the future by the run so far."""

from collections import Counter

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_player.adversaries.greedy.aim import Scores


class BudgetSaver:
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
        damage_each = {
            lane: float(f"{damage[lane] / costs[lane]:.2g}")
            for lane in np.flatnonzero(costs).tolist()
        }
        for lane, each in damage_each.items():
            self._offered[each] += int(costs[lane])
        funds = self._plot.funds(rush)
        # Keep enough for the better chances that the rest of the run should bring.
        future = max(0.0, self._plot.parameters.samples / drawn - 1)
        chosen = []
        for lane in sorted(damage_each, key=damage_each.__getitem__, reverse=True):
            better = sum(n for each, n in self._offered.items() if each > damage_each[lane])
            if funds - costs[lane] < better * future:
                break
            chosen.append(lane)
            funds -= costs[lane]
        return rush.afford(wish, chosen)

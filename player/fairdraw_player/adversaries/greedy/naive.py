"""Against NaivePerm: try the target in every position that withheld rotations can reach."""

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Mask, Values
from fairdraw_player.adversaries.greedy.aim import Aim
from fairdraw_player.adversaries.greedy.budget import BudgetSaver
from fairdraw_player.adversaries.rotations import Routes, rotations


class GreedyNaive(Strategy):
    """Withholds the rotations that leave the target worst off."""

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._aim = Aim(plot)
        self._saver = BudgetSaver(plot)
        self.reason = f"the order without those shuffles is {self._aim.wish}"

    def choose(self, batch: Batch) -> Values:
        return rotations(batch, self.plot.coalition)

    def withhold(self, rush: Rush) -> Mask:
        batch, aim, lowest = rush.batch, self._aim, self._aim.lowest
        routes = Routes(rush, aim.target)
        unsteered = aim.scores(routes.unsteered())
        best, wish = unsteered.copy(), np.zeros_like(rush.own)
        cost = np.zeros(batch.lanes, dtype=np.int16)
        # The two ends come first, since that is where most games have their extremes.
        for position in sorted(range(batch.players), key=lambda at: min(at, batch.players - at)):
            aborts = routes.aborts[position]
            promising = routes.affordable[position] & ((best > lowest) | (aborts < cost))
            if not promising.any():
                continue
            lanes = np.flatnonzero(promising)
            withheld, orders = routes.to(np.full(len(lanes), position), lanes)
            scores = aim.scores(orders)
            cheaper = (scores == best[lanes]) & (aborts[lanes] < cost[lanes])
            better = (scores < best[lanes]) | cheaper
            lanes = lanes[better]
            best[lanes], cost[lanes] = scores[better], aborts[lanes]
            wish[:, lanes] = withheld[:, better]
        return self._saver.spend(rush, wish, unsteered - best, batch.first + batch.size)

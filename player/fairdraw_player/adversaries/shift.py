"""The paper's attack on NaivePerm, for any coalition and any place on the roster."""

import numpy as np

from fairdraw_common.attacks.strategy import Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Mask, Values
from fairdraw_player.adversaries.rotations import Routes, rotations


class Shift(Strategy):
    """Against naive: withholds rotations so that the victim comes as early as possible."""

    protocols = ("naive",)
    reason = "without those shuffles the victim comes earlier"

    def choose(self, batch: Batch) -> Values:
        return rotations(batch, self.plot.coalition)

    def withhold(self, rush: Rush) -> Mask:
        plot, lanes = self.plot, np.arange(rush.batch.lanes)
        routes = Routes(rush, plot.victim)
        withheld, orders = routes.to(routes.affordable.argmax(axis=0), lanes)
        if rush.affordable is None:
            return withheld
        hurts = plot.payoffs(orders, plot.victim) < plot.payoffs(routes.unsteered(), plot.victim)
        return np.asarray(withheld & hurts)

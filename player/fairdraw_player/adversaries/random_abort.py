"""Violations with no aim, as from faulty software."""

import numpy as np

from fairdraw_common.attacks.strategy import Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Mask


class RandomAbort(Strategy):
    """In each lane of each step, on the toss of a coin, a random cheater withholds."""

    reason = "a coin came up heads"

    def withhold(self, rush: Rush) -> Mask:
        tickets = np.where(rush.own, self.rng.random(rush.own.shape), -1)
        heads = self.rng.random(rush.batch.lanes) < 0.5
        return np.asarray((tickets == tickets.max(axis=0)) & heads)

"""Cheating that nobody can prove, and that one honest player's randomness undoes."""

import numpy as np

from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Values


class Constant(Strategy):
    """Always commits to the same value and opens it: no randomness, and no violation."""

    def choose(self, batch: Batch) -> Values:
        # Counting down to 0 is a permutation, an integer in range and a seed alike.
        value = np.arange(batch.layout.width)[::-1].astype(batch.layout.dtype)
        return np.tile(value, (batch.players, batch.lanes, 1))

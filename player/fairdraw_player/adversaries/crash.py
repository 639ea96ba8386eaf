"""A crash at the worst moment: between a commitment and its opening."""

import numpy as np

from fairdraw_common.attacks.strategy import Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Flags, Mask


class Crash(Strategy):
    """Halfway through the run, commits, never opens, and hangs up for good."""

    hangs_up = True
    reason = "the run is half done, and the coalition crashes"
    _crashing = False

    def abstain(self, batch: Batch) -> Flags:
        gone = self._crashing
        self._crashing = 2 * (batch.first + batch.size) > self.plot.parameters.samples
        return np.full(batch.players, gone)

    def withhold(self, rush: Rush) -> Mask:
        return rush.own & self._crashing

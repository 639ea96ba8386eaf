"""The attack that a commitment's binding to its player stops.

If the copy counted, a cheater's value would depend on the victim's, and the sample would not be
uniform: a number added to itself is always even.
"""

from collections.abc import Mapping

import numpy as np

from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Mask
from fairdraw_player.adversaries.picking import first_member_due


class Copycat(Strategy):
    """Posts the victim's commitment as its own, and then the victim's opening."""

    reads_commitments = True
    reason = "it copied the victim's commitment, and the victim's opening does not fit it"

    def spoil(self, batch: Batch) -> Mask:
        return np.asarray(first_member_due(self.plot, batch) & batch.due[self.plot.victim])

    def forge(self, phase: str, lane: int, record: bytes, honest: Mapping[int, bytes]) -> bytes:
        return honest.get(self.plot.victim) or super().forge(phase, lane, record, honest)

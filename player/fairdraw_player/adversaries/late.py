"""Commitments sent after their round has closed. Each such round lasts until its deadline."""

import numpy as np

from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Flags


class Late(Strategy):
    """Sends its first commitments after the deadline, then plays on."""

    posts_late = True
    _caught_up = False

    def abstain(self, batch: Batch) -> Flags:
        late, self._caught_up = not self._caught_up, True
        return np.full(batch.players, late)

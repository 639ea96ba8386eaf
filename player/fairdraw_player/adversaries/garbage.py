"""Openings that fail one of the two tests that an opening must pass."""

from collections.abc import Mapping

import numpy as np

from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Mask, Values
from fairdraw_player.adversaries.picking import first_member_due


class Garbage(Strategy):
    """Opens another value than it committed to, or truly opens one that is not well formed."""

    reason = "what it opens is not what it committed to, or is not well formed"
    _turn = 0

    def choose(self, batch: Batch) -> Values:
        values = super().choose(batch).copy()
        self._spoilers = first_member_due(self.plot, batch)
        kinds = (self._turn + np.arange(batch.lanes)) % 3
        self._turn += batch.lanes
        # All zeros is no permutation, and the largest number is out of range.
        values[self._spoilers & (kinds == 1)] = 0
        values[self._spoilers & (kinds == 2)] = np.iinfo(values.dtype).max
        # Sealed predictions are put in afterwards, and make a value well formed.
        sound = batch.well_formed(values) | (self.plot.parameters.sealed is not None)
        self._well_formed = np.asarray((self._spoilers & sound).any(axis=0))
        self._decoys = batch.random_values(self.rng.bytes, 1)[0]
        return values

    def spoil(self, batch: Batch) -> Mask:
        return self._spoilers

    def forge(self, phase: str, lane: int, record: bytes, honest: Mapping[int, bytes]) -> bytes:
        if phase == "open" and self._well_formed[lane]:
            # A well-formed value under a new nonce: only the commitment gives it away.
            decoy: bytes = self._decoys[lane].tobytes()
            return decoy + self.rng.bytes(len(record) - len(decoy))
        return record

"""One jointly drawn seed, which a stream cipher expands into all the samples.

Withholding throws the seed away and costs the withholder its place among the drawers, so the
cheaters choose among at most n seeds, and never touch a single sample. This assumes that SHA-256
and ChaCha20 behave as random functions.
"""

import hashlib
import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.names import listed
from fairdraw_common.sampling.protocols.batch import Reveal
from fairdraw_common.sampling.protocols.seed import SeedBatch, SeedProtocol

_SEED_TAG = b"fairdraw/1/seed\0"


class SeededBatch(SeedBatch):
    """Draws again, without the withholders, until a draw has none."""

    def settle(self, reveal: Reveal) -> None:
        draw = self.draws
        withheld = self._record(reveal)
        self.drawers = self.drawers & ~withheld
        if not (reveal.committed.any() and self.drawers.any()):
            self.size, self.finished = 0, True
        elif not withheld.any():
            self.seed = self._hash(draw, reveal)
            self.contributors, self.finished = reveal.committed, True

    @property
    def spoiled(self) -> NDArray[np.int64]:
        protected = self.contributors | (self.parameters.grinding_bits is not None)
        return np.where(protected, 0, self.size)

    def _hash(self, draw: int, reveal: Reveal) -> bytes:
        # Nothing that can be chosen after the commitments goes in: no signature, no block hash.
        seed = hashlib.sha256(_SEED_TAG + self.run + struct.pack(">I", draw))
        for player in np.flatnonzero(reveal.committed).tolist():
            seed.update(struct.pack(">H", player) + reveal.values[player, 0].tobytes())
        return seed.digest()


class Seeded(SeedProtocol):
    """A seed that is drawn again whenever somebody withholds."""

    batch_type = SeededBatch
    rules = ("seeded", "fixed", "stratified")
    takes = ("grinding_bits", "asynchronous")
    combining = (
        "The openings are hashed into one seed, from which the whole run follows. If anyone "
        "withholds, the seed is thrown away, and the others draw again without that player."
    )

    def tell(self, withholders: Sequence[str], drawn: str | None) -> str:
        return f"{listed(withholders)} withheld, and the seed was thrown away"

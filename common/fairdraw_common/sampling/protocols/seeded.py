"""One jointly drawn seed, which a stream cipher expands into all the samples.

Withholding throws the seed away and costs the withholder its place among the drawers, so the
cheaters choose among at most n seeds, and never touch a single sample. This assumes that SHA-256
and ChaCha20 behave as random functions.
"""

import hashlib
import struct
from collections.abc import Sequence

import numpy as np
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from numpy.typing import NDArray

from fairdraw_common.games.game import Orders
from fairdraw_common.names import listed
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import (
    Batch,
    Entropy,
    Flags,
    Layout,
    Mask,
    Reveal,
    Start,
    Values,
)
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_common.sampling.protocols.shuffle import KEY_BYTES, sort_by_keys

_SEED_TAG = b"fairdraw/1/seed\0"
_VALUE_BYTES = 32
_CIPHER_BLOCK_BYTES = 64
_SAMPLES_A_STREAM = 1 << 16
"""Keeps ChaCha20's 32-bit block counter far from overflow."""


class SeededBatch(Batch):
    """The whole run is one batch with one lane. Columns of `withheld` and `absent` are draws."""

    def __init__(self, start: Start, layout: Layout, lanes: int) -> None:
        super().__init__(start, layout, lanes)
        self.drawers: Flags = ~self.punished
        self.draws = 0
        self.seed = b""
        self.contributors: Flags = np.zeros(self.players, dtype=np.bool_)
        self._withheld = self._absent = np.zeros((self.players, 0), dtype=np.bool_)

    def lane_of(self, sample: int) -> int:
        return 0

    def violators(self, samples: range) -> list[list[int]]:
        return [[] for _ in samples]

    @property
    def due(self) -> Mask:
        return self.drawers[:, None]

    def random_values(self, entropy: Entropy, count: int) -> Values:
        return np.frombuffer(entropy(count * _VALUE_BYTES), np.uint8).reshape(count, 1, -1)

    def well_formed(self, values: Values) -> Mask:
        return np.ones(values.shape[:2], dtype=np.bool_)

    def settle(self, reveal: Reveal) -> None:
        withheld = reveal.committed & ~reveal.opened[:, 0]
        self._withheld = np.column_stack([self._withheld, withheld])
        self._absent = np.column_stack([self._absent, self.drawers & ~reveal.committed])
        self.drawers = self.drawers & ~withheld
        if not (reveal.committed.any() and self.drawers.any()):
            self.size, self.finished = 0, True
        elif not withheld.any():
            self.seed = self._hash(reveal)
            self.contributors, self.finished = reveal.committed, True
        self.draws += 1

    def orders(self, start: int, stop: int) -> Orders:
        return expand(self.seed, self.players, start, stop)

    @property
    def withheld(self) -> Mask:
        return self._withheld

    @property
    def absent(self) -> Mask:
        return self._absent

    @property
    def violated(self) -> NDArray[np.bool_]:
        return np.zeros(self.draws, dtype=np.bool_)

    @property
    def spoiled(self) -> NDArray[np.int64]:
        protected = self.contributors | (self.parameters.grinding_bits is not None)
        return np.where(protected, 0, self.size)

    def _hash(self, reveal: Reveal) -> bytes:
        # Nothing that can be chosen after the commitments goes in: no signature, no block hash.
        seed = hashlib.sha256(_SEED_TAG + self.run + struct.pack(">I", self.draws))
        for player in np.flatnonzero(reveal.committed).tolist():
            seed.update(struct.pack(">H", player) + reveal.values[player, 0].tobytes())
        return seed.digest()


class Seeded(Protocol):
    """One batch and one lane for the whole run."""

    batch_type = SeededBatch
    rules = ("seeded", "fixed", "stratified")
    takes = ("grinding_bits", "asynchronous")
    samples_are_untouched = True
    lane_name = "draw"
    step_name = "draw"
    secret = f"{_VALUE_BYTES} secret bytes"
    notation = "hex"
    combining = (
        "The openings are hashed into one seed, from which the whole run follows. If anyone "
        "withholds, the seed is thrown away, and the others draw again without that player."
    )

    def tell(self, withholders: Sequence[str], drawn: str | None) -> str:
        return f"{listed(withholders)} withheld, and the seed was thrown away"

    def layout(self, players: int) -> Layout:
        return Layout(width=_VALUE_BYTES, dtype=np.dtype("u1"), drawers=(players,))

    def seeds(self, parameters: Parameters, players: int) -> int:
        return players + (1 << parameters.grinding_bits if parameters.grinding_bits else 0)

    def batch_size(self, parameters: Parameters, wanted: int) -> int:
        return wanted

    def lanes(self, samples: int) -> int:
        return min(1, samples)


def expand(seed: bytes, players: int, start: int, stop: int) -> Orders:
    """Samples `start` up to `stop`, computed without the others."""
    return sort_by_keys(
        keystream(seed, KEY_BYTES * players, start, stop, attempt=0),
        players,
        lambda row, attempt: keystream(
            seed, KEY_BYTES * players, start + row, start + row + 1, attempt
        ),
    )


def keystream(seed: bytes, sample_bytes: int, start: int, stop: int, attempt: int) -> bytes:
    """The random bytes of samples `start` up to `stop`."""
    pieces = []
    while start < stop:
        stream, within = divmod(start, _SAMPLES_A_STREAM)
        samples = min(stop - start, _SAMPLES_A_STREAM - within)
        counter, skipped = divmod(within * sample_bytes, _CIPHER_BLOCK_BYTES)
        nonce = struct.pack("<I", counter) + struct.pack(">IQ", attempt, stream)
        cipher = Cipher(algorithms.ChaCha20(seed, nonce), mode=None).encryptor()
        cipher.update(bytes(skipped))
        pieces.append(cipher.update(bytes(samples * sample_bytes)))
        start += samples
    return b"".join(pieces)

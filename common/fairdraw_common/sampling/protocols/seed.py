"""What the protocols that draw one seed share, and how a seed expands into samples."""

import struct

import numpy as np
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms
from numpy.typing import NDArray

from fairdraw_common.games.game import Orders
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import (
    Batch,
    BatchStart,
    Entropy,
    Flags,
    Layout,
    Mask,
    Reveal,
    Values,
)
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_common.sampling.protocols.shuffle import KEY_BYTES, sort_by_keys

VALUE_BYTES = 32
"""The random bytes that each player adds to the seed."""
_CIPHER_BLOCK_BYTES = 64
_SAMPLES_A_STREAM = 1 << 16
"""Keeps ChaCha20's 32-bit block counter far from overflow."""


class SeedBatch(Batch):
    """The whole run as one batch with one lane. Columns of `withheld` and `absent` are draws."""

    def __init__(self, start: BatchStart, layout: Layout, lanes: int) -> None:
        super().__init__(start, layout, lanes)
        self.drawers: Flags = ~self.punished
        """Who is due in the next draw."""
        self.draws = 0
        self.seed = b""
        """Empty until one is agreed."""
        self.contributors: Flags = np.zeros(self.players, dtype=np.bool_)
        """Whose values went into the seed."""
        self.in_game: Flags = np.ones(self.players, dtype=np.bool_)
        """The players of the game: everyone or, with sealed predictions, those who opened."""
        self.clean: bool | None = None
        """Whether all of those opened, and nobody withheld. None if no margin depends on that."""
        self._withheld = self._absent = np.zeros((self.players, 0), dtype=np.bool_)

    def lane_of(self, sample: int) -> int:
        return 0

    def violators(self, samples: range) -> list[list[int]]:
        return [[] for _ in samples]

    @property
    def due(self) -> Mask:
        return self.drawers[:, None]

    def random_values(self, entropy: Entropy, count: int) -> Values:
        drawn = np.frombuffer(entropy(count * VALUE_BYTES), np.uint8).reshape(count, 1, VALUE_BYTES)
        values = np.zeros((count, 1, self.layout.width), np.uint8)
        values[:, :, :VALUE_BYTES] = drawn
        return values

    def well_formed(self, values: Values) -> Mask:
        return np.ones(values.shape[:2], dtype=np.bool_)

    def orders(self, start: int, stop: int) -> Orders:
        self._require_finished()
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

    def _record(self, reveal: Reveal) -> Flags:
        """Count one more draw, with who was absent from it. Return who withheld in it."""
        withheld = reveal.committed & ~reveal.opened[:, 0]
        self._withheld = np.column_stack([self._withheld, withheld])
        self._absent = np.column_stack([self._absent, self.drawers & ~reveal.committed])
        self.draws += 1
        return withheld


class SeedProtocol(Protocol):
    """A protocol in which the players draw only a seed."""

    samples_are_untouched = True
    lane_name = "draw"
    step_name = "draw"
    secret = f"{VALUE_BYTES} secret bytes"
    notation = "hex"

    def layout(self, players: int) -> Layout:
        return Layout(width=VALUE_BYTES, dtype=np.dtype("u1"), drawers=(players,))

    def seeds(self, parameters: Parameters, players: int) -> int:
        return players + (1 << parameters.grinding_bits if parameters.grinding_bits else 0)

    def batch_size(self, parameters: Parameters, wanted: int) -> int:
        return wanted

    def lanes(self, samples: int) -> int:
        return min(1, samples)


def expand(seed: bytes, players: int, start: int, stop: int) -> Orders:
    """Samples `start` up to `stop` of a seed, computed without the others."""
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

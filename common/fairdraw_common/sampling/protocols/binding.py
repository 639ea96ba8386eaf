"""One jointly drawn seed that is never drawn again, so that nobody can spoil the run.

The seed is the hash of every valid opening. If everyone opened, the draw is clean: there was one
seed, and nobody could foresee it. Otherwise the cheaters may have chosen among seeds, though among
no more than they could hash, and the estimator pays for that with more evaluations. This assumes
that SHA-256 and ChaCha20 behave as random functions. docs/security.md has the proof.
"""

import hashlib
import struct
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fairdraw_common import limits
from fairdraw_common.names import listed
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import BatchStart, Layout, Mask, Reveal, Values
from fairdraw_common.sampling.protocols.seed import VALUE_BYTES, SeedBatch, SeedProtocol

_SEED_TAG = b"fairdraw/3/seed\0"
_CLEAN_PART = Fraction(9, 10)
"""The part of δ that is spent on the clean seed. All other seeds share the rest."""


class BindingBatch(SeedBatch):
    """One draw, in which everyone is due."""

    def __init__(self, start: BatchStart, layout: Layout, lanes: int) -> None:
        super().__init__(start, layout, lanes)
        self.answers: dict[int, NDArray[np.float32]] = {}
        """Under sealed terms: each opener's predictions, as `SealedShape.unpack` gives them."""

    def well_formed(self, values: Values) -> Mask:
        sealed = self.parameters.sealed
        if sealed is None:
            return super().well_formed(values)
        return np.array([[sealed.fault(sealed_part(value)) is None] for value in values])

    def settle(self, reveal: Reveal) -> None:
        self._record(reveal)
        self.contributors = reveal.opened[:, 0].copy()
        openers = np.flatnonzero(self.contributors).tolist()
        # Nothing that can be chosen after the commitments goes in: no signature, no block hash.
        seed = hashlib.sha256(_SEED_TAG + self.run)
        for player in openers:
            seed.update(struct.pack(">H", player) + reveal.values[player, 0].tobytes())
        self.seed, self.finished = seed.digest(), True
        if sealed := self.parameters.sealed:
            self.in_game = self.contributors
            self.answers = {p: sealed.unpack(sealed_part(reveal.values[p])) for p in openers}
            if not openers:
                self.seed, self.size = b"", 0
        self.clean = bool(self.contributors[self.in_game].all() and not self.withheld.any())

    @property
    def spoiled(self) -> NDArray[np.int64]:
        return np.zeros(self.players, dtype=np.int64)


class Binding(SeedProtocol):
    """One commit round and one open round, whatever anyone does."""

    batch_type = BindingBatch
    first_format = 3
    rules = ("stratified",)
    takes = ("grinding_bits", "asynchronous", "closes", "sealed")
    always_covers_all = True
    default_evaluations = 10**7
    default_grinding_bits = limits.SAFE_GRINDING_BITS
    least_grinding_bits = 1
    combining = (
        "The valid openings are hashed into one seed, from which the whole run follows. It is "
        "never drawn again: if an opening is missing, more coalitions are valued instead."
    )

    def tell(self, withholders: Sequence[str], drawn: str | None) -> str:
        return f"{listed(withholders)} withheld, and the seed was made of the other openings"

    def delta_divisor(self, parameters: Parameters, players: int, *, clean: bool) -> Fraction:
        return 1 / _CLEAN_PART if clean else self.seeds(parameters, players) / (1 - _CLEAN_PART)


def sealed_part(value: Values) -> bytes:
    """The packed predictions in one player's value, which follow its random bytes."""
    return value.tobytes()[VALUE_BYTES:]


def with_sealed(values: Values, predictions: Sequence[bytes]) -> Values:
    """`values`, from `Batch.random_values`, with each player's packed predictions put in."""
    filled = values.copy()
    for value, packed in zip(filled, predictions, strict=True):
        value[0, VALUE_BYTES:] = np.frombuffer(packed, np.uint8)
    return filled

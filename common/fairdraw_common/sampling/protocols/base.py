"""What a protocol is: a way to turn jointly drawn values into a batch of samples.

A batch goes through one or more steps. In a step, each player that is due in a lane commits to a
value and then opens it. Commitments are the state machine's business; a protocol sees only who
committed, and the values that were validly opened.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Orders
from fairdraw_common.sampling.parameters import Parameters

Flags = NDArray[np.bool_]
"""One flag a player."""
Mask = NDArray[np.bool_]
"""Players × lanes."""
Values = NDArray[np.unsignedinteger[Any]]
"""Players × lanes × the numbers in one value."""
Entropy = Callable[[int], bytes]
"""Gives that many random bytes, as `os.urandom` does."""


class Reveal(Protocol):
    """The outcome of a step. Reading it may be costly, so a protocol reads it only when it must."""

    @property
    def committed(self) -> Flags: ...
    @property
    def opened(self) -> Mask: ...
    @property
    def values(self) -> Values:
        """Meaningless where not `opened`."""


@dataclass(frozen=True)
class PlainReveal:
    committed: Flags
    opened: Mask
    values: Values


@dataclass(frozen=True)
class Layout:
    """The shape of a protocol's messages when nobody misbehaves."""

    width: int
    """Numbers in one value."""
    dtype: np.dtype[Any]
    drawers: Sequence[int]
    """How many players are due in a lane, step by step."""

    @property
    def value_bytes(self) -> int:
        return self.width * self.dtype.itemsize


def index_dtype(players: int) -> np.dtype[Any]:
    """How a number below `players` travels."""
    return np.dtype("u1" if players <= 256 else ">u2")


class Batch(ABC):
    """Samples being drawn side by side. `settle` replaces arrays and never writes into them."""

    rules: ClassVar[tuple[str, ...]] = (
        "unknown",
        "fixed",
        "honest",
        "known",
        "expected",
        "adaptive",
    )
    """The rules that are sound with this protocol, the default first."""
    one_lane_a_sample: ClassVar[bool] = True
    uniform_for_all: ClassVar[bool] = True
    """Whether one honest player makes the whole order uniform, and not only its own place."""

    def __init__(
        self, parameters: Parameters, run: bytes, first: int, size: int, punished: Flags
    ) -> None:
        self.parameters = parameters
        self.run = run
        self.first = first
        """How many samples came before this batch."""
        self.size = size
        self.punished = punished
        self.players = len(punished)
        self.lanes = size if self.one_lane_a_sample else 1
        self.layout = self.layout_for(self.players)
        self.finished = False

    @classmethod
    @abstractmethod
    def layout_for(cls, players: int) -> Layout: ...

    @classmethod
    def chances(cls, parameters: Parameters, players: int) -> int:
        """Among how many whole sets of samples the cheaters can choose."""
        return 1

    @property
    @abstractmethod
    def due(self) -> Mask:
        """Who must commit in which lane in the next step."""

    @abstractmethod
    def random_values(self, entropy: Entropy, count: int) -> Values:
        """Honest values in every lane of the next step, for `count` players."""

    @abstractmethod
    def well_formed(self, values: Values) -> Mask: ...

    @abstractmethod
    def settle(self, reveal: Reveal) -> None:
        """End a step."""

    @abstractmethod
    def orders(self, start: int, stop: int) -> Orders:
        """Samples `start` up to `stop` of the finished batch."""

    def settled(self, sample: int) -> list[int]:
        """The first players of that sample, as far as the steps so far have fixed them."""
        return self.orders(sample, sample + 1)[0].tolist() if self.finished and self.size else []

    @property
    @abstractmethod
    def withheld(self) -> Mask: ...

    @property
    @abstractmethod
    def absent(self) -> Mask: ...

    @property
    def violated(self) -> NDArray[np.bool_]:
        """For each lane, whether a violation touched its sample."""
        return np.asarray(self.withheld.any(axis=0))

    @property
    def spoiled(self) -> NDArray[np.int64]:
        """For each player, the samples on whose uniformity it cannot rely (B_i)."""
        spoiled = self.absent | self.violated | self.punished[:, None]
        return np.asarray(spoiled.sum(axis=1), dtype=np.int64)

    def lanes_due(self) -> Mapping[int, Sequence[int]]:
        """`due`, as the lanes of each player that has any."""
        rows = self.due.tolist()
        lanes = ([lane for lane, is_due in enumerate(row) if is_due] for row in rows)
        return {player: own for player, own in enumerate(lanes) if own}

    def after(self, reveal: Reveal) -> Self:
        """A copy of the batch as this outcome of the next step would leave it."""
        batch = copy.copy(self)
        batch.settle(reveal)
        return batch

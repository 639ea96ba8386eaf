"""A batch of samples while it is being drawn: what each protocol fills in.

A batch goes through one or more steps. In a step, each player that is due in a lane commits to a
value and then opens it. Commitments are the state machine's business; a protocol sees only who
committed, and the values that were validly opened.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, Self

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
        """What each player opened. It is meaningless where not `opened`."""


@dataclass(frozen=True)
class PlainReveal:
    """A `Reveal` whose parts are all worked out."""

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


class BatchStart(NamedTuple):
    """Where in a run a batch begins."""

    parameters: Parameters
    run: bytes
    first: int
    """How many samples came before it."""
    size: int
    punished: Flags


def index_dtype(players: int) -> np.dtype[Any]:
    """How a number below `players` travels."""
    return np.dtype("u1" if players <= 256 else ">u2")


class Batch(ABC):
    """Samples being drawn side by side. `settle` replaces arrays and never writes into them."""

    def __init__(self, start: BatchStart, layout: Layout, lanes: int) -> None:
        self.parameters = start.parameters
        self.run = start.run
        self.first = start.first
        self.size = start.size
        self.punished = start.punished
        self.players = len(start.punished)
        self.layout = layout
        self.lanes = lanes
        self.finished = False

    def lane_of(self, sample: int) -> int:
        """The lane in which a sample of this batch is drawn."""
        return sample

    def violators(self, samples: range) -> list[list[int]]:
        """Who withheld in each of these samples of the finished batch."""
        return [np.flatnonzero(lane).tolist() for lane in self.withheld.T[samples]]

    @property
    @abstractmethod
    def due(self) -> Mask:
        """Who must commit in which lane in the next step."""

    @abstractmethod
    def random_values(self, entropy: Entropy, count: int) -> Values:
        """Honest values in every lane of the next step, for `count` players."""

    @abstractmethod
    def well_formed(self, values: Values) -> Mask:
        """Which of these values may be opened in the next step."""

    @abstractmethod
    def settle(self, reveal: Reveal) -> None:
        """End a step."""

    @abstractmethod
    def orders(self, start: int, stop: int) -> Orders:
        """Samples `start` up to `stop` of the finished batch. A `ValueError` before then."""

    def settled(self, sample: int) -> list[int]:
        """The first players of that sample, as far as the steps so far have fixed them."""
        return self.orders(sample, sample + 1)[0].tolist() if self.finished and self.size else []

    @property
    @abstractmethod
    def withheld(self) -> Mask:
        """Who committed in which lane, and gave no valid opening."""

    @property
    @abstractmethod
    def absent(self) -> Mask:
        """Who was due in which lane, and gave no commitment."""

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
        """The lanes in which each player is due, for the players that have any."""
        rows = self.due.tolist()
        lanes = ([lane for lane, is_due in enumerate(row) if is_due] for row in rows)
        return {player: own for player, own in enumerate(lanes) if own}

    def after(self, reveal: Reveal) -> Self:
        """A copy of the batch as this outcome of the next step would leave it."""
        batch = copy.copy(self)
        batch.settle(reveal)
        return batch

    def _require_finished(self) -> None:
        if not self.finished:
            raise ValueError("the batch is not finished, so it has no orders yet; see `settled`")

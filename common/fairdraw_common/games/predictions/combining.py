"""Combines the members' numbers, question by question, for many coalitions at once.

A median and a mean are each a sum over a divisor: of the middle one or two, or of all members.
The sums come in blocks of questions that fit the processor's cache, and the metric divides last.
A sum's bits depend on its coalition alone, and not on the machine or on the rest of the batch.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships

Sums = tuple[slice, Floats]
"""Some questions, and their sums as questions × width × coalitions. The reader may overwrite it."""

_SUMS_A_BLOCK = 1 << 15
_COUNTERS_A_BLOCK = 1 << 16
_EXACT_BITS = 52
"""A double's 53, less one for the rounding of the sum by which the exponent is chosen."""


class Combiner(ABC):
    """One way to combine, laid out for the parties' numbers: parties × questions × width."""

    def __init__(self, numbers: NDArray[np.float32]) -> None:
        self.parties, self.questions, self.width = numbers.shape

    def groups(self, members: Memberships) -> list[NDArray[np.intp]]:
        """The rows of `members` but empty ones, in groups whose rows may share a batch."""
        return [np.flatnonzero(members.any(axis=1))]

    @abstractmethod
    def divisors(self, batch: Memberships) -> Floats:
        """What each coalition's sums must be divided by."""

    @abstractmethod
    def sums(self, batch: Memberships) -> Iterator[Sums]:
        """The sums of coalitions from one group, block after block in the questions' order."""

    def _blocks(self, cells: int, coalitions: int, within: slice | None = None) -> Iterator[slice]:
        """Runs of whole questions that make about this many cells with so many coalitions."""
        step = max(1, cells // (coalitions * self.width))
        start, stop = (within.start, within.stop) if within else (0, self.questions)
        return (slice(first, min(stop, first + step)) for first in range(start, stop, step))


class Mean(Combiner):
    """Adds the members' numbers as doubles, in order of name.

    Where no partial sum can be rounded the order makes no difference, so a matrix product does the
    work. That is nearly everywhere, since a float32 leaves a double 29 bits to spare.
    """

    def __init__(self, numbers: NDArray[np.float32]) -> None:
        super().__init__(numbers)
        self._numbers = np.ascontiguousarray(numbers.transpose(1, 2, 0))
        self._may_round = np.concatenate(
            [_may_round(self._numbers[some]) for some in self._blocks(1 << 18, self.parties)]
        )

    def divisors(self, batch: Memberships) -> Floats:
        return np.asarray(batch.sum(axis=1), np.float64)

    def sums(self, batch: Memberships) -> Iterator[Sums]:
        present = batch.T.astype(np.float64, order="C")
        for some in self._blocks(_SUMS_A_BLOCK, len(batch)):
            numbers = self._numbers[some].reshape(-1, self.parties).astype(np.float64)
            sums, may_round = numbers @ present, self._may_round[some].reshape(-1)
            if may_round.any():
                sums[may_round] = sum(map(np.outer, numbers[may_round].T, present))
            yield some, sums.reshape(-1, self.width, len(batch))


def _may_round(numbers: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Whether a sum of some of the numbers along the last axis might not fit a double."""
    doubles = numbers.astype(np.float64)
    _, exponents = np.frexp(np.abs(doubles).sum(axis=-1, keepdims=True))
    in_last_places = np.ldexp(doubles, _EXACT_BITS - exponents)
    return np.asarray((in_last_places != np.rint(in_last_places)).any(axis=-1))


class Median(Combiner):
    """Sorts the parties once for each number, and then counts members along that order.

    A coalition's middle member stands where the count passes half its size. Counters are single
    bytes, so one instruction of the processor moves on dozens of coalitions.
    """

    def __init__(self, numbers: NDArray[np.float32]) -> None:
        super().__init__(numbers)
        size = 1 if self.parties < 250 else 2
        self._counter, self._rank = np.dtype(f"i{size}"), np.dtype(f"u{size}")
        self._sorted = np.ascontiguousarray(numbers.transpose(1, 2, 0))
        self._who = np.empty(numbers.shape, self._rank)
        """Ranks × questions × width: the party whose number has that rank."""
        for some in self._blocks(1 << 18, self.parties):
            self._who[:, some] = self._sorted[some].argsort().transpose(2, 0, 1)
        self._sorted.sort()

    def groups(self, members: Memberships) -> list[NDArray[np.intp]]:
        """Odd sizes and even ones, each by size, since like sizes have their middles nearby."""
        sizes = members.sum(axis=1)
        by_size = np.argsort(sizes)[np.count_nonzero(sizes == 0) :]
        return [by_size[sizes[by_size] % 2 == parity] for parity in (0, 1)]

    def divisors(self, batch: Memberships) -> Floats:
        return np.asarray(2 - batch.sum(axis=1) % 2, np.float64)

    def sums(self, batch: Memberships) -> Iterator[Sums]:
        present, sizes = batch.T.astype(self._counter, order="C"), batch.sum(axis=1)
        starts: NDArray[np.intp] = np.empty(0, np.intp)
        for many in self._blocks(_COUNTERS_A_BLOCK, len(batch)):
            middles = self._middles(self._who[:, many], present, sizes)
            for some in self._blocks(_SUMS_A_BLOCK, len(batch), many):
                numbers = self._sorted[some].astype(np.float64)
                ranks = middles[:, some.start - many.start : some.stop - many.start]
                if starts.shape != ranks.shape[1:]:
                    starts = np.arange(0, numbers.size, self.parties).repeat(len(batch))
                    starts = starts.reshape(ranks.shape[1:])
                places = ranks.astype(np.intp)
                places += starts
                sums, *upper = numbers.take(places, mode="clip")
                if upper:
                    sums += upper[0]
                yield some, sums

    def _middles(
        self, who: NDArray[np.integer], present: NDArray[np.integer], sizes: NDArray[np.intp]
    ) -> NDArray[np.integer]:
        """The ranks of the middle member or two: middles × questions × width × coalitions."""
        below = (sizes - 1) // 2
        # A middle member has `below` members under it and as many over it, which bounds its rank.
        lowest, highest = int(below.min()), self.parties - 1 - int(below.min())
        shape = (*who.shape[1:], len(sizes))
        middles = np.full((2 - sizes[0] % 2, *shape), lowest, self._rank)
        surplus, joins = np.empty(shape, self._counter), np.empty(shape, self._counter)
        surplus[:] = -below
        not_yet = np.empty(shape, np.bool_)
        for rank, parties in enumerate(who[:highest]):
            surplus += present.take(parties, axis=0, out=joins, mode="clip")
            if rank >= lowest:
                for passed, middle in enumerate(middles):
                    middle += np.less_equal(surplus, passed, out=not_yet).view(np.uint8)
        return middles


COMBINERS: dict[str, type[Combiner]] = {"median": Median, "mean": Mean}

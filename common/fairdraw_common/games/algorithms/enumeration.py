"""Facts found by looking at every coalition.

Values are integers in an array of length 2ⁿ. Bit i of an index says whether player i is a member.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Counterexample, Holds
from fairdraw_common.games.numbers import integer_type

EveryValue = NDArray[Any]

MAX_ENUMERATED = 20


def mask_of(coalition: Iterable[int]) -> int:
    """The integer whose bits are set for these players."""
    return sum(1 << int(player) for player in set(coalition))


def members_of(mask: int) -> list[int]:
    """The players whose bits are set in a mask."""
    return [player for player in range(mask.bit_length()) if mask >> player & 1]


def subset_sums(weights: Sequence[int]) -> EveryValue:
    """The total weight of every coalition."""
    sums = np.zeros(1, integer_type(sum(weights)))
    for weight in weights:
        sums = np.concatenate([sums, sums + weight])
    return sums


def weigh_by_size(sums: Iterable[int], players: int) -> Fraction:
    """φ, from a player's contributions summed over the coalitions of 0, 1, … other players."""
    orders = sum(
        int(total) * math.factorial(size) * math.factorial(players - 1 - size)
        for size, total in enumerate(sums)
        if total
    )
    return Fraction(orders, math.factorial(players))


def shapley(values: EveryValue) -> list[Fraction]:
    """Each player's exact Shapley value, in the units of the values."""
    players = _players(values)
    sizes = subset_sums([1] * (players - 1)).astype(np.uint8)
    by_size = np.argsort(sizes, kind="stable")
    starts = np.searchsorted(sizes[by_size], np.arange(players))
    values = values.astype(integer_type(int(np.abs(values).max()) * len(values)))
    return [
        weigh_by_size(np.add.reduceat(_added(values, player)[by_size], starts), players)
        for player in range(players)
    ]


def bounds(values: EveryValue) -> list[tuple[int, int]]:
    """The least and the most that each player adds to any coalition."""
    each = (_added(values, player) for player in range(_players(values)))
    return [(int(added.min()), int(added.max())) for added in each]


def monotonicity(values: EveryValue) -> Holds:
    """True if no player ever adds less than nothing, or else a case in which one does."""
    for player in range(_players(values)):
        added = _added(values, player)
        if added.min() < 0:
            return Counterexample(player, _coalition(int(added.argmin()), player))
    return True


def modularity(values: EveryValue, breaks: Callable[[EveryValue, EveryValue], EveryValue]) -> Holds:
    """Whether no contribution `breaks(after, before)` when one more player joins first."""
    for player in range(_players(values)):
        added = _added(values, player)
        for other in range(player):
            before, after = _halves(added, other)
            broken = breaks(after, before)
            if broken.any():
                return Counterexample(
                    player, _coalition(int(broken.argmax()), other, player), other
                )
    return True


def interchangeable(values: EveryValue, first: int, second: int) -> bool:
    """Whether swapping two players leaves every coalition's value as it is."""
    if first == second:
        return True
    low, high = sorted((first, second))
    split = values.reshape(-1, 2, 1 << (high - low - 1), 2, 1 << low)
    return np.array_equal(split[:, 0, :, 1], split[:, 1, :, 0])


def _players(values: EveryValue) -> int:
    return len(values).bit_length() - 1


def _halves(values: EveryValue, player: int) -> tuple[EveryValue, EveryValue]:
    """The values of the coalitions without a player, and of the same ones with it."""
    split = values.reshape(-1, 2, 1 << player)
    return split[:, 0], split[:, 1]


def _added(values: EveryValue, player: int) -> EveryValue:
    """What a player adds to each coalition of the others, indexed without that player's bit."""
    without, with_player = _halves(values, player)
    added: EveryValue = (with_player - without).ravel()
    return added


def _coalition(index: int, *skipped: int) -> frozenset[int]:
    """The members of an index that has no bits for the skipped players, given in rising order."""
    members = members_of(index)
    for player in skipped:
        members = [member + (member >= player) for member in members]
    return frozenset(members)

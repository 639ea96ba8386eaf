"""Lists the coalitions of one size, and draws coalitions from the seed."""

import hashlib
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified.valuer import BATCH, Integers
from fairdraw_common.sampling.protocols.seed import expand, keystream

_SIZES_TAG = b"fairdraw/2/sizes\0"
_WORD_BYTES = 8


def every_coalition(players: int, size: int) -> Iterator[Memberships]:
    """In batches. A coalition of more than half the players is listed by who is outside it."""
    listed = min(size, players - size)
    choices = combinations(range(players), listed)
    while chosen := list(islice(choices, BATCH)):
        members = np.zeros((len(chosen), players), np.bool_)
        np.put_along_axis(members, np.array(chosen, np.intp), True, axis=1)
        yield members if listed == size else ~members


def draw_below(seed: bytes, bound: int, start: int, stop: int, attempt: int = 0) -> Integers:
    """For each of these draws, an exactly uniform integer below a bound of at most 2⁶³."""
    key = hashlib.sha256(_SIZES_TAG + seed).digest()
    words = np.frombuffer(keystream(key, _WORD_BYTES, start, stop, attempt), "<u8")
    numbers: Integers = (words % np.uint64(bound)).astype(np.int64)
    for row in np.flatnonzero(words < np.uint64(2**64 % bound)).tolist():
        numbers[row] = draw_below(seed, bound, start + row, start + row + 1, attempt + 1)[0]
    return numbers


def draw_coalitions(seed: bytes, odds: Integers, start: int, stop: int) -> Memberships:
    """Each draw takes a size by its odds, and then that many players from the front of an order."""
    players, ends = len(odds) - 1, odds.cumsum()
    sizes = ends.searchsorted(draw_below(seed, int(ends[-1]), start, stop), side="right")
    members = np.empty((stop - start, players), np.bool_)
    orders = expand(seed, players, start, stop)
    np.put_along_axis(members, orders, np.arange(players) < sizes[:, None], axis=1)
    return members

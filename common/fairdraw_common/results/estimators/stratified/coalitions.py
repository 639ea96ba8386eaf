"""Lists the coalitions of one size, draws coalitions from the seed, and values them."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Memberships, Worths
from fairdraw_common.sampling.protocols.seed import expand, keystream

Integers = NDArray[np.int64]

STEPS = 1 << 24
"""The range of values is cut into this many steps."""
BATCH = 4096
"""Coalitions asked for at once: enough to keep many workers busy."""
_SIZES_TAG = b"fairdraw/2/sizes\0"
_WORD_BYTES = 8


def every_coalition(players: int, size: int) -> Iterator[Memberships]:
    """All the coalitions of one size, in batches."""
    # A coalition of more than half the players is listed by who is outside it.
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
    """Draws `start` up to `stop`: a size by its odds, then that many players from an order."""
    players, ends = len(odds) - 1, odds.cumsum()
    sizes = ends.searchsorted(draw_below(seed, int(ends[-1]), start, stop), side="right")
    members = np.empty((stop - start, players), np.bool_)
    orders = expand(seed, players, start, stop)
    np.put_along_axis(members, orders, np.arange(players) < sizes[:, None], axis=1)
    return members


@dataclass(frozen=True)
class Stray:
    """A coalition whose value lies outside the range."""

    members: tuple[int, ...]
    value: Fraction


class CountedGame:
    """Asks the game for values, counts them, and holds each against the range in the terms."""

    def __init__(self, game: Game, value_range: tuple[Fraction, Fraction]) -> None:
        low, high = value_range
        self._game = game
        self.players = len(game.players)
        self.unit = game.unit
        self.step = (high - low) / STEPS
        """One step of height, in the game's units."""
        self.evaluations = 0
        self.stray: Stray | None = None
        """The first value outside the range that was seen."""
        self.low = low
        self._least, self._most = math.ceil(low / self.unit), high // self.unit

    def values(self, members: Memberships) -> Worths:
        """The coalitions' values, as Python integers in multiples of the game's unit."""
        values = self._game.values(members).astype(object)
        self.evaluations += len(members)
        strays = np.flatnonzero((values < self._least) | (values > self._most))
        if len(strays) and self.stray is None:
            who = tuple(np.flatnonzero(members[strays[0]]).tolist())
            self.stray = Stray(who, values[strays[0]] * self.unit)
        return values

    def heights(self, values: Worths) -> Integers:
        """Each value in whole steps above the low end of the range, rounded down."""
        slope, offset = self.unit / self.step, self.low / self.step
        above = values * (slope.numerator * offset.denominator)
        above -= offset.numerator * slope.denominator
        steps = above // (slope.denominator * offset.denominator)
        heights: Integers = steps.clip(0, STEPS).astype(np.int64)
        return heights

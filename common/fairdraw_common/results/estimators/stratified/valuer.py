"""Asks the game for values, counts them, and holds each against the range that the terms give."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Memberships, Worths

Integers = NDArray[np.int64]

STEPS = 1 << 24
"""The range of values is cut into this many steps."""
BATCH = 4096
"""Coalitions asked for at once: enough to keep many workers busy."""


@dataclass(frozen=True)
class Stray:
    """A coalition whose value lies outside the range."""

    members: tuple[int, ...]
    value: Fraction


class Valuer:
    """The one door to the game."""

    def __init__(self, game: Game, worth: tuple[Fraction, Fraction]) -> None:
        self._game = game
        self.players = len(game.players)
        self.unit = game.unit
        self.step = (worth[1] - worth[0]) / STEPS
        self.evaluations = 0
        self.stray: Stray | None = None
        """The first that was seen."""
        self._low = worth[0]
        self._least, self._most = math.ceil(worth[0] / self.unit), worth[1] // self.unit

    def values(self, members: Memberships) -> Worths:
        """Python integers, in multiples of the game's unit."""
        values = self._game.values(members).astype(object)
        self.evaluations += len(members)
        strays = np.flatnonzero((values < self._least) | (values > self._most))
        if len(strays) and self.stray is None:
            who = tuple(np.flatnonzero(members[strays[0]]).tolist())
            self.stray = Stray(who, values[strays[0]] * self.unit)
        return values

    def heights(self, values: Worths) -> Integers:
        """Each value in whole steps above the low end of the range, rounded down."""
        slope, offset = self.unit / self.step, self._low / self.step
        above = values * (slope.numerator * offset.denominator)
        above -= offset.numerator * slope.denominator
        steps = above // (slope.denominator * offset.denominator)
        heights: Integers = steps.clip(0, STEPS).astype(np.int64)
        return heights

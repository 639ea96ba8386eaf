"""The paper's monotone game with the largest Γ.

A coalition is worth 1 if it holds S₀, the last ⌊(n−1)/2⌋ players, and anyone else. That is a
voting game in which each member of S₀ weighs as much as all the rest together.
"""

import math
from fractions import Fraction
from functools import cached_property

from fairdraw_common.games.game import Sense
from fairdraw_common.games.kinds.family import Family, numbered
from fairdraw_common.games.kinds.voting import Voting


class MaxGamma(Family, Voting):
    """The game of n players that is hardest to sample."""

    kind = "max-gamma"
    _sentence = (
        "A coalition is worth 1 if it holds all of the last ⌊(n − 1)/2⌋ players and anyone else, "
        "and otherwise nothing."
    )

    def __init__(self, n: int, sense: Sense = "gain") -> None:
        self._needed = (n - 1) // 2
        rest = n - self._needed
        weights = dict(zip(numbered(n), [1] * rest + [rest] * self._needed, strict=True))
        Voting.__init__(self, weights, self._needed * rest + 1, sense)

    @cached_property
    def shapley(self) -> tuple[Fraction, ...]:
        n, needed = len(self.players), self._needed
        rest = [Fraction(1, n * math.comb(n - 1, needed))] * (n - needed)
        return (*rest, *[(1 - rest[0] * len(rest)) / needed for _ in range(needed)])

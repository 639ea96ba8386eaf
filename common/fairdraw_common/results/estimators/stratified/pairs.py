"""The part of the surrogate that pairs of players add: one pattern, scaled to each size.

Each row of the pattern sums to 0. So it adds nothing to anyone's Shapley value, and a coalition
has the same score as its complement.
"""

import numpy as np

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified.sums import Sums, float_tiles, pooled
from fairdraw_common.results.estimators.stratified.valuer import STEPS, Integers

PLAYERS = range(5, 129)
"""Among more, the pairs are too many to learn."""
_WHOLE = 16
"""A scale of 1."""
_ENOUGH = 64
"""Coalitions pooled for each scale."""


class Pairs:
    """What two players are worth together, beyond their effects."""

    def __init__(self, players: int) -> None:
        self.scales = np.zeros(players + 1, np.int64)
        self._players = players
        self._divisor = (players - 1) * (players - 2)
        self._pattern = np.zeros((players, players), np.int64)
        """In steps, times the divisor."""
        self._gathered = np.zeros((players, players), object)
        self._evidence = 0

    def guess(self, members: Memberships, sizes: Integers) -> tuple[Integers, Integers]:
        """Each coalition's score in steps, and what it adds to the guess."""
        pattern = self._pattern.astype(np.float64)
        twice = [(tile @ pattern * tile).sum(axis=1) for tile in float_tiles(members)]
        sums = np.concatenate(twice).astype(np.int64) // 2
        return sums // self._divisor, self.scales[sizes] * sums // (_WHOLE * self._divisor)

    def most_each(self, sign: int) -> Integers:
        """Sizes × players: the most of sign × guess that falls to a player on the smaller side."""
        sizes = np.arange(self._players + 1)
        partners = np.maximum(0, np.minimum(sizes, self._players - sizes) - 1)
        largest_first = -np.sort(-sign * self._pattern, axis=0)
        best = (largest_first.cumsum(axis=0) - largest_first)[partners]
        most: Integers = -(-self.scales[:, None] * best // (2 * _WHOLE * self._divisor))
        return most

    def refit(self, sums: Sums) -> None:
        n, sizes = self._players, np.arange(self._players + 1).astype(object)
        evidence = sums.counts * sizes * (sizes - 1) * (n - sizes) * (n - sizes - 1)
        # What the stage says of the pattern is what the guess missed, and what it already had.
        missed = _centred(sums.misses_with_both.astype(object)) * n * (n - 3)
        had = self._pattern.astype(object) * (evidence @ self.scales) // (_WHOLE * self._divisor)
        self._gathered = self._gathered * 3 // 4 + missed + had
        self._evidence = self._evidence * 3 // 4 + evidence.sum()
        mean = (self._gathered // max(1, self._evidence)).clip(-STEPS // 4, STEPS // 4)
        self._pattern = _centred(mean.astype(np.int64))

        fit = _WHOLE * sums.pair_products + self.scales * sums.pair_squares
        squares = np.maximum(1, pooled(sums.pair_squares, sums.counts, _ENOUGH))
        scales = pooled(fit, sums.counts, _ENOUGH) // squares
        self.scales = scales.clip(0, 4 * _WHOLE).astype(np.int64)


def _centred(matrix: Integers) -> Integers:
    """(n−1)(n−2) times the nearest symmetric matrix whose diagonal and row sums are 0."""
    n, beside = len(matrix), ~np.eye(len(matrix), dtype=np.bool_)
    rows = (matrix * beside).sum(axis=1)
    centred: Integers = (n - 1) * ((n - 2) * matrix - rows - rows[:, None]) + rows.sum()
    return centred * beside

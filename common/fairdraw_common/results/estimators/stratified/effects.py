"""The additive part of the surrogate: a level for each size, and an effect for each member."""

import math

import numpy as np

from fairdraw_common.results.estimators.stratified.sums import Sums, pooled
from fairdraw_common.results.estimators.stratified.valuer import STEPS, Integers

_ENOUGH = 16
"""Coalitions pooled for each number that is fitted."""
_SCALE_BITS = 16


class Effects:
    """One pattern of players, scaled to each size, and freed from it as evidence grows.

    Effects are clipped to STEPS and there are under 2²⁷ coalitions, so 64 bits hold every array.
    """

    def __init__(self, players: int) -> None:
        self._players = players
        self.levels = np.full(players + 1, STEPS // 2, np.int64)
        self.effects = np.zeros((players + 1, players), np.int64)
        """Sizes × players."""
        self.noise = np.zeros(players + 1, np.int64)
        """For each size, the root mean square of the latest misses."""
        self._seen = np.zeros(players + 1, np.int64)
        self._weights = np.zeros(players + 1, np.int64)
        self._measured = np.zeros_like(self.effects)
        """Each size's effects by its own coalitions alone."""

    def learn(self, sums: Sums) -> None:
        """Refit the noise and the levels, and measure the effects anew."""
        counts = sums.counts
        variances = pooled(sums.squares, counts, _ENOUGH) // pooled(counts, counts, _ENOUGH)
        noise = np.array([math.isqrt(variance) for variance in variances], np.int64)
        # What was measured beside larger misses was measured less well, and now counts for less.
        kept = np.minimum(256, 256 * (noise**2 + 1) // (self.noise**2 + 1))
        self._weights = np.where(counts > 0, self._weights * kept // 256 + counts, self._weights)
        self._seen += counts
        self.noise = noise
        self.levels = (self.levels + self._pooled_mean(sums.misses, _ENOUGH)).clip(0, STEPS)
        self._measure(sums)

    def _measure(self, sums: Sums) -> None:
        n, rows = self._players, np.flatnonzero(sums.counts)
        size, count = rows[:, None], sums.counts[rows, None]
        mean = sums.misses[rows, None] // count
        covariance = (sums.misses_with[rows] - mean * sums.counts_with[rows]) // count
        found = self.effects[rows] + covariance * n * (n - 1) // (size * (n - size))
        change = found.clip(-STEPS, STEPS) - self._measured[rows]
        self._measured[rows] += change * count // self._weights[rows, None]

    def smooth(self) -> None:
        """Refit the effects to what has been measured."""
        weights, measured = self._weights, self._measured
        pattern = weights @ measured // weights.sum()
        along = self._pooled_mean(weights * (measured @ pattern).astype(object), _ENOUGH)
        scales = ((along << _SCALE_BITS) // max(1, int(pattern @ pattern))).astype(np.int64)
        tied = scales[:, None] * pattern >> _SCALE_BITS
        enough, seen = _ENOUGH * self._players, self._seen.sum()
        free = self._pooled_mean(weights[:, None] * (measured - tied), enough)
        self.effects = tied + free * seen // (seen + enough)

    def _pooled_mean(self, sums: Integers, enough: int) -> Integers:
        weights = pooled(self._weights, self._seen, enough)
        means: Integers = (pooled(sums, self._seen, enough).T // weights).T
        return means

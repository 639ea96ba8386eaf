"""A cheap guess at each coalition's height, whose own Shapley values are known.

Only the misses (height less guess) are sampled, so a good guess narrows the margin, and a poor one
biases nothing. The guess for a coalition has three parts:

    a level for its size                          `Effects`
    an effect for each of its members             `Effects`
    a score for each pair of its members          `Pairs`

After each stage they are refitted to that stage's `MissSums`, by the five numbered steps of
"The surrogate" in docs/protocol.md.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified.coalitions import STEPS, Integers

PLAYERS_WITH_PAIRS = range(5, 129)
"""Among more players, the pairs are too many to learn."""
_WILD = 4 * STEPS
"""A size whose guesses could stray this far from its level keeps only the level."""
_POOL_FOR_EFFECTS = 16
_POOL_FOR_PAIRS = 64
"""Coalitions pooled, from neighbouring sizes, for each number that is fitted."""
_SCALE_BITS = 16
"""The binary places of the scale by which a size takes the pattern of effects."""
_WHOLE = 16
"""A scale of 1 for the pattern of pairs."""
_ONE_THREAD = 1 << 18
"""OpenBLAS spreads a product of more multiplications over threads, which spin on a busy machine."""


class MissSums:
    """Sums over a stage's coalitions, by size and then by player.

    They are all that is kept of the coalitions, so memory does not grow with the draws.
    """

    def __init__(self, players: int) -> None:
        self.counts, self.misses = np.zeros((2, players + 1), np.int64)
        self.counts_with, self.misses_with = np.zeros((2, players + 1, players), np.int64)
        """Over the coalitions that hold the player."""
        self.squares, self.pair_squares, self.pair_products = np.zeros((3, players + 1), object)
        """Of the miss squared, the pair score squared, and the two multiplied."""
        self.misses_with_both = np.zeros((players, players), np.int64)
        """Players × players, over all sizes."""

    def add(self, members: Memberships, misses: Integers, pair_scores: Integers | None) -> None:
        sizes = members.sum(axis=1)
        by_size = sizes.argsort()
        seen, starts = np.unique(sizes[by_size], return_index=True)

        def add_by_size(sums: Integers, rows: Integers | Memberships) -> None:
            sums[seen] += np.add.reduceat(rows[by_size], starts, dtype=sums.dtype)

        add_by_size(self.counts, np.ones_like(sizes))
        add_by_size(self.misses, misses)
        add_by_size(self.squares, misses**2)
        add_by_size(self.counts_with, members)
        weighted = members * misses[:, None]
        add_by_size(self.misses_with, weighted)
        if pair_scores is not None:
            scores = pair_scores.astype(object)
            add_by_size(self.pair_squares, scores * scores)
            add_by_size(self.pair_products, scores * misses)
            tiles = zip(_float_tiles(weighted), _float_tiles(members), strict=True)
            self.misses_with_both += np.asarray(sum(a.T @ b for a, b in tiles), np.int64)


class Surrogate:
    """A level for the size, an effect for each member, and a score for each pair of members."""

    def __init__(self, players: int) -> None:
        self._players = players
        self.additive = Effects(players)
        self.pairs = Pairs(players) if players in PLAYERS_WITH_PAIRS else None
        self.least = self.most = self.additive.levels
        """For each size, bounds on the guess for any coalition."""

    def guess(self, members: Memberships) -> tuple[Integers, Integers | None]:
        """Each coalition's guessed height, and its score for pairs if pairs are fitted."""
        sizes, scores = members.sum(axis=1), None
        guesses = self.additive.levels[sizes] + (self.additive.effects[sizes] * members).sum(axis=1)
        if self.pairs:
            scores, added = self.pairs.guess(members, sizes)
            guesses += added
        return guesses, scores

    def measure(self, members: Memberships, heights: Integers, sums: MissSums) -> Integers:
        """The coalitions' misses, which are also added to `sums`."""
        guesses, scores = self.guess(members)
        misses: Integers = heights - guesses
        sums.add(members, misses, scores)
        return misses

    def parts(self, sizes: range) -> list[Fraction]:
        """What the guesses for these sizes add to each player's Shapley value, in steps."""
        n, effects = self._players, self.additive.effects[sizes].sum(axis=0)
        return [Fraction(part, n * (n - 1)) for part in (n * effects - effects.sum()).tolist()]

    def refit(self, sums: MissSums, tick: Callable[[], None]) -> None:
        """Learn from one stage's misses, and bound the new guesses (steps 1 to 5)."""
        self.additive.learn(sums)
        tick()
        self.additive.smooth()
        if self.pairs:
            self.pairs.refit(sums)
        tick()
        up, down = self._swing(1), self._swing(-1)
        wild = np.maximum(up, down) > _WILD
        self.additive.effects[wild] = up[wild] = down[wild] = 0
        if self.pairs:
            self.pairs.scales[wild] = 0
        self.least, self.most = self.additive.levels - down, self.additive.levels + up

    def _swing(self, sign: int) -> Integers:
        """For each size, the most that sign × (guess − level) can be."""
        sizes, effects = np.arange(self._players + 1), sign * self.additive.effects
        # A large coalition is everyone less a few, and the bound for a few is the tighter.
        large = 2 * sizes > self._players
        each = np.where(large[:, None], -effects, effects)
        if self.pairs:
            each += self.pairs.most_each(sign)
        largest_first = -np.sort(-each, axis=1)
        few = np.arange(self._players) < np.minimum(sizes, self._players - sizes)[:, None]
        swing: Integers = (largest_first * few).sum(axis=1) + large * effects.sum(axis=1)
        return swing


class Effects:
    """The additive part of the guess: a level for each size, and an effect for each member.

    All sizes start from one pattern of effects, and each is freed from it as evidence grows.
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

    def learn(self, sums: MissSums) -> None:
        """Refit the noise and the levels, and measure each size's own effects (steps 1 and 2)."""
        counts = sums.counts
        variances = _pooled(sums.squares, counts, _POOL_FOR_EFFECTS) // _pooled(
            counts, counts, _POOL_FOR_EFFECTS
        )
        noise = np.array([math.isqrt(variance) for variance in variances], np.int64)
        # What was measured beside larger misses was measured less well, and now counts for less.
        kept = np.minimum(256, 256 * (noise**2 + 1) // (self.noise**2 + 1))
        self._weights = np.where(counts > 0, self._weights * kept // 256 + counts, self._weights)
        self._seen += counts
        self.noise = noise
        self.levels = (self.levels + self._pooled_mean(sums.misses, _POOL_FOR_EFFECTS)).clip(
            0, STEPS
        )
        self._measure(sums)

    def _measure(self, sums: MissSums) -> None:
        n, rows = self._players, np.flatnonzero(sums.counts)
        size, count = rows[:, None], sums.counts[rows, None]
        mean = sums.misses[rows, None] // count
        covariance = (sums.misses_with[rows] - mean * sums.counts_with[rows]) // count
        found = self.effects[rows] + covariance * n * (n - 1) // (size * (n - size))
        change = found.clip(-STEPS, STEPS) - self._measured[rows]
        self._measured[rows] += change * count // self._weights[rows, None]

    def smooth(self) -> None:
        """Refit the effects to what has been measured, around one pattern (step 3)."""
        weights, measured = self._weights, self._measured
        pattern = weights @ measured // weights.sum()
        along = self._pooled_mean(weights * (measured @ pattern).astype(object), _POOL_FOR_EFFECTS)
        scales = ((along << _SCALE_BITS) // max(1, int(pattern @ pattern))).astype(np.int64)
        tied = scales[:, None] * pattern >> _SCALE_BITS
        enough, seen = _POOL_FOR_EFFECTS * self._players, self._seen.sum()
        free = self._pooled_mean(weights[:, None] * (measured - tied), enough)
        self.effects = tied + free * seen // (seen + enough)

    def _pooled_mean(self, sums: Integers, enough: int) -> Integers:
        weights = _pooled(self._weights, self._seen, enough)
        means: Integers = (_pooled(sums, self._seen, enough).T // weights).T
        return means


class Pairs:
    """What two players are worth together, beyond their effects: one pattern, scaled to each size.

    Each row of the pattern sums to 0. So it adds nothing to anyone's Shapley value, and a coalition
    has the same score as its complement.
    """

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
        twice = [(tile @ pattern * tile).sum(axis=1) for tile in _float_tiles(members)]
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

    def refit(self, sums: MissSums) -> None:
        """Refit the pattern and its scales (step 4)."""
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
        squares = np.maximum(1, _pooled(sums.pair_squares, sums.counts, _POOL_FOR_PAIRS))
        scales = _pooled(fit, sums.counts, _POOL_FOR_PAIRS) // squares
        self.scales = scales.clip(0, 4 * _WHOLE).astype(np.int64)


def _centred(matrix: Integers) -> Integers:
    """(n−1)(n−2) times the nearest symmetric matrix whose diagonal and row sums are 0."""
    n, beside = len(matrix), ~np.eye(len(matrix), dtype=np.bool_)
    rows = (matrix * beside).sum(axis=1)
    centred: Integers = (n - 1) * ((n - 2) * matrix - rows - rows[:, None]) + rows.sum()
    return centred * beside


def _float_tiles(rows: Integers | Memberships) -> list[NDArray[np.float64]]:
    """The rows as doubles, in tiles small enough for one thread to multiply.

    Their products are exact in any order, since every sum stays below 2⁵³.
    """
    floats, at_once = rows.astype(np.float64), _ONE_THREAD // rows.shape[1] ** 2
    return [floats[start : start + at_once] for start in range(0, len(rows), at_once)]


def _pooled(sums: Integers, counts: Integers, enough: int) -> Integers:
    """For each size, the sum over the nearest sizes that have `enough` coalitions between them."""
    sizes, below = np.arange(len(counts)), np.concatenate([[0], counts.cumsum()])
    radius = np.zeros_like(sizes)
    for jump in 2 ** np.arange(len(counts).bit_length())[::-1]:
        tried = radius + jump - 1
        held = below.take(sizes + tried + 1, mode="clip") - below.take(sizes - tried, mode="clip")
        radius += jump * (held < enough)
    running = np.concatenate([np.zeros_like(sums[:1]), sums.cumsum(axis=0)])
    through_last = running.take(sizes + radius + 1, axis=0, mode="clip")
    before_first = running.take(sizes - radius, axis=0, mode="clip")
    pools: Integers = through_last - before_first
    return pools

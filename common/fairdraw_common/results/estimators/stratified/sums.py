"""All that is kept of a stage's coalitions, so that memory does not grow with the draws."""

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified.valuer import Integers

_ONE_THREAD = 1 << 18
"""OpenBLAS spreads a product of more multiplications over threads, which spin on a busy machine."""


class Sums:
    """By size, and then by player. A miss is a coalition's height less the surrogate's guess."""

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
            tiles = zip(float_tiles(weighted), float_tiles(members), strict=True)
            self.misses_with_both += np.asarray(sum(a.T @ b for a, b in tiles), np.int64)


def float_tiles(rows: Integers | Memberships) -> list[NDArray[np.float64]]:
    """For matrix products, which are exact in any order while every sum stays below 2⁵³."""
    floats, at_once = rows.astype(np.float64), _ONE_THREAD // rows.shape[1] ** 2
    return [floats[start : start + at_once] for start in range(0, len(rows), at_once)]


def pooled(sums: Integers, counts: Integers, enough: int) -> Integers:
    """For each size, the sum over the nearest sizes that have `enough` coalitions between them."""
    sizes, below = np.arange(len(counts)), np.concatenate([[0], counts.cumsum()])
    radius = np.zeros_like(sizes)
    for jump in 2 ** np.arange(len(counts).bit_length())[::-1]:
        tried = radius + jump - 1
        held = below.take(sizes + tried + 1, mode="clip") - below.take(sizes - tried, mode="clip")
        radius += jump * (held < enough)
    running = np.concatenate([np.zeros_like(sums[:1]), sums.cumsum(axis=0)])
    ends = (running.take(end, axis=0, mode="clip") for end in (sizes + radius + 1, sizes - radius))
    pools: Integers = next(ends) - next(ends)
    return pools

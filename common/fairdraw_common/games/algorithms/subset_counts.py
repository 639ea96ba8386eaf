"""Exact Shapley values where a coalition's worth depends only on its total weight."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np

from fairdraw_common.games.algorithms import enumeration
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED, EveryValue
from fairdraw_common.games.numbers import integer_type

# In additions of machine integers. These keep an answer within a second or two, and 100 MB.
_MAX_WORK = 800_000_000
_MAX_CELLS = 4_000_000
_PYTHON_INTEGER_COST = 20


def shapley_by_weight(
    weights: Sequence[int], cap: int, worth: Callable[[EveryValue], EveryValue]
) -> list[Fraction] | None:
    """Each player's Shapley value, by counting coalitions of each weight. None if too costly.

    `worth` gives the value of a total weight. It rises from 0 at 0, and is constant from `cap` on.
    """
    weights = [min(weight, cap) for weight in weights]
    players, classes = len(weights), Counter(weights)
    if len(classes) == 1 or not cap:
        everything = np.array([sum(weights)], object)
        return [Fraction(int(worth(everything)[0]), players)] * players
    most = int(worth(np.array([cap], object))[0])
    # Only coalitions that weigh less than `cap` are counted, and none has this many players.
    sizes = min(players, 1 + sum(total < cap for total in accumulate(sorted(weights))))
    kind = integer_type(math.comb(players, min(sizes, players // 2)) * most)
    cost = _PYTHON_INTEGER_COST if kind.hasobject else 1
    work = sizes * cap * (players - (sizes + 1) // 2 + 2 * len(classes)) * cost
    if players <= MAX_ENUMERATED and cap > min(1 << players, _MAX_CELLS // players):
        return enumeration.shapley(worth(enumeration.subset_sums(weights)))
    if work > _MAX_WORK or sizes * cap > _MAX_CELLS:
        return None

    # counts[k, w] is the number of coalitions of k players that weigh w.
    counts = np.zeros((sizes, cap), kind)
    counts[0, 0] = 1
    for seen, weight in enumerate(weights, 1):
        largest = min(seen, sizes - 1)
        counts[1 : largest + 1, weight:] += counts[:largest, : cap - weight]
    totals = np.arange(cap)
    shares = {}
    for weight in classes:
        others = counts.copy()
        for size in range(1, sizes):
            others[size, weight:] -= others[size - 1, : cap - weight]
        added = (worth(totals + weight) - worth(totals)).astype(kind)
        adding = np.flatnonzero(added)
        shares[weight] = enumeration.weigh_by_size(others[:, adding] @ added[adding], players)
    return [shares[weight] for weight in weights]

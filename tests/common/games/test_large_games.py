"""The paths that only games too large to enumerate take."""

import math
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from fairdraw_common.games.algorithms.enumeration import subset_sums
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.max_gamma import MaxGamma
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.kinds.voting import Voting


def weighing(amounts):
    return dict(zip(numbered(len(amounts)), amounts, strict=True))


@pytest.mark.parametrize(
    ("n", "density", "heaviest"), [(40, 1, 9), (40, 1, 10**12), (300, 0.01, 9)]
)
def test_bulk_marginals_of_a_graph_hold_across_blocks(n, density, heaviest):
    draw = random.Random(n)
    pairs = [pair for pair in combinations(range(n), 2) if draw.random() < density]
    larger = [draw.sample(range(n), draw.randint(1, 6)) for _ in range(100)]
    game = Synergy(numbered(n), [(e, draw.randint(-heaviest, heaviest)) for e in pairs + larger])
    orders = np.random.default_rng(n).permuted(np.tile(np.arange(n), (2000, 1)), axis=1)
    marginals = game.marginals(orders.astype(np.uint16))
    assert set(marginals.sum(axis=1).tolist()) == {game.total / game.unit}
    for sample in (0, 1700, 1999):
        order = orders[sample].tolist()
        expected = [game.adds(i, order[: order.index(i)]) / game.unit for i in range(n)]
        assert marginals[sample].tolist() == expected


def test_counting_by_weight_agrees_with_a_table():
    amounts = random.Random(1).choices(range(30), k=12)
    sums = subset_sums(amounts).tolist()
    won = Table(numbered(12), [int(total >= 70) for total in sums])
    left = Table(numbered(12), [max(0, 70 - sum(amounts) + total) for total in sums])
    assert Voting(weighing(amounts), 70).shapley == won.shapley
    assert Bankruptcy(weighing(amounts), 70).shapley == left.shapley


def test_counts_beyond_64_bits_stay_exact():
    # The heavy voter decides when 55 to 59 of the 99 others have come.
    game = Voting(weighing([5] + [1] * 99), 60)
    assert game.shapley == (Fraction(5, 100), *[Fraction(95, 9900)] * 99)


def test_a_vote_too_large_to_count_says_so():
    game = Voting(weighing([10**9 + 7 * i for i in range(1000)]), 5 * 10**11)
    assert (game.shapley, game.gammas) == (None, None)
    assert (game.monotone, game.supermodular, game.marginal_range) == (True, False, 1)


def test_the_largest_gamma_has_the_papers_formula():
    assert max(MaxGamma(1000).gammas) == 1000 * math.comb(999, 499)


def test_equal_shapley_values_do_not_make_a_rings_players_interchangeable():
    ring = Synergy(numbered(200), [((i, (i + 1) % 200), 1) for i in range(200)])
    assert not any(ring.interchangeable(0, other) for other in range(1, 200))


def test_wide_bounds_give_no_gamma():
    # Whenever p1 gains 5 it also loses 1, so 6 is a bound that it never attains.
    edges = [((0,), 1), ((1,), 1), ((0, 1), -1), ((0, 1, 2), 5)]
    assert Synergy(numbered(3), edges).marginal_bounds[0] == (0, 5)
    large = Synergy(numbered(30), edges)
    assert (large.marginal_bounds[0], large.gammas) == ((0, 6), None)

"""Every kind against its definition, written out again here and enumerated."""

import math
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw_common.encoding import canonical
from fairdraw_common.games.kinds import from_document
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.max_gamma import MaxGamma
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.kinds.voting import Voting
from fairdraw_common.games.reordered import in_order

NAMES = ["zoe", "Al", "12", "Malmö", "a,b"]
AMOUNTS = st.integers(0, 6) | st.sampled_from([Fraction(1, 3), Fraction(5, 2), 10**9, 10**25 + 1])
SIGNED = st.builds(lambda amount, sign: amount * sign, AMOUNTS, st.sampled_from([1, -1]))
EACH = st.lists(AMOUNTS, min_size=1, max_size=5)


def named(amounts):
    return dict(zip(NAMES, amounts, strict=False))


@st.composite
def tables(draw):
    n = draw(st.integers(1, 4))
    values = draw(st.lists(SIGNED, min_size=2**n, max_size=2**n))
    if draw(st.booleans()):  # Random tables are hardly ever monotone.
        values = [max(values[t] for t in range(2**n) if t & s == t) for s in range(2**n)]
    return Table(NAMES[:n], values), lambda s: values[sum(2**i for i in s)]


@st.composite
def synergies(draw):
    n = draw(st.integers(1, 5))
    members = st.sets(st.integers(0, n - 1), min_size=1, max_size=draw(st.sampled_from([2, 5])))
    weights = draw(st.sampled_from([st.just(1), AMOUNTS, SIGNED]))
    edges = draw(st.lists(st.tuples(members, weights), max_size=9))
    return Synergy(NAMES[:n], edges), lambda s: sum(w for edge, w in edges if edge <= s)


@st.composite
def votes(draw):
    weights = draw(EACH.filter(any))
    quota = sum(weights) * Fraction(draw(st.integers(1, 8)), 8)
    return Voting(named(weights), quota), lambda s: int(sum(weights[i] for i in s) >= quota)


@st.composite
def airports(draw):
    costs = draw(EACH)
    return Airport(named(costs)), lambda s: max((costs[i] for i in s), default=0)


@st.composite
def bankruptcies(draw):
    claims, estate = draw(EACH), draw(AMOUNTS)

    def left(coalition):
        return max(0, estate - sum(c for i, c in enumerate(claims) if i not in coalition))

    return Bankruptcy(named(claims), estate), left


def pair(n):
    return Pair(n), lambda s: 2 * ({0, 1} <= s)


def lower_bound(n):
    alpha, everyone = Fraction(2 * n * (n - 1), 3 * n - 2), frozenset(range(n))
    values = {everyone: 2 * alpha} | {everyone - {q}: alpha for q in range(n // 2 + 1)}
    return LowerBound(n), lambda s: values.get(s, 0)


def max_gamma(n):
    return MaxGamma(n), lambda s: int(set(range(n - (n - 1) // 2, n)) < s)


def check(game, definition, order):
    n = len(game.players)
    game = in_order(game, [game.players[i] for i in order])
    coalitions = [frozenset(c) for size in range(n + 1) for c in combinations(range(n), size)]
    v = {s: Fraction(definition(frozenset(order[i] for i in s))) for s in coalitions}
    assert {s: game.value(s) for s in coalitions} == v
    members = np.array([[i in s for i in range(n)] for s in coalitions])
    assert game.values(members).tolist() == [v[s] / game.unit for s in coalitions]
    assert game.values(members[:0]).shape == (0,)
    assert game.worth == (min(v.values()), max(v.values()))

    adds = [{s: v[s | {i}] - v[s] for s in coalitions if i not in s} for i in range(n)]
    orders = list(permutations(range(n)))[:: max(1, math.factorial(n) // 24)]
    expected = [[adds[i][frozenset(o[: o.index(i)])] / game.unit for i in range(n)] for o in orders]
    for kind in (np.uint8, np.int64, np.uint64):
        assert game.marginals(np.array(orders, kind)).tolist() == expected
    assert game.marginals(np.empty((0, n), np.uint8)).shape == (0, n)

    dues = tuple(sum(a / (n * math.comb(n - 1, len(s))) for s, a in by.items()) for by in adds)
    assert game.shapley == dues
    assert sum(dues) == game.total
    assert game.marginal_bounds == tuple((min(by.values()), max(by.values())) for by in adds)

    monotone = all(min(by.values()) >= 0 for by in adds)
    gammas = tuple(max(by.values()) / due if due else 1 for by, due in zip(adds, dues, strict=True))
    assert game.monotone is monotone
    assert game.gammas == (gammas if monotone else None)
    if not monotone:
        assert adds[game.monotonicity.player][game.monotonicity.coalition] < 0

    rises = [by[s | {j}] - by[s] for by in adds for s in by for j in range(n) if s | {j} in by]
    for sign, verdict in ((1, game.supermodularity), (-1, game.submodularity)):
        assert (verdict is True) == all(rise * sign >= 0 for rise in rises)
        if verdict is not True:
            by = adds[verdict.player]
            assert (by[verdict.coalition | {verdict.other}] - by[verdict.coalition]) * sign < 0

    for i in range(n):
        for j in range(n):
            alike = all(adds[i][s] == adds[j][s] for s in adds[i] if j not in s)
            assert game.interchangeable(i, j) is alike

    rebuilt = from_document(canonical.decode(canonical.encode(game.document())))
    assert rebuilt.digest == game.digest
    assert {s: in_order(rebuilt, game.players).value(s) for s in coalitions} == v


@pytest.mark.parametrize("games", [tables, synergies, votes, airports, bankruptcies])
@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_a_kind_agrees_with_enumeration(games, data):
    game, definition = data.draw(games())
    check(game, definition, data.draw(st.permutations(range(len(game.players)))))


@pytest.mark.parametrize(
    ("family", "n"),
    [(pair, 2), (pair, 5), (lower_bound, 4), (lower_bound, 6)]
    + [(max_gamma, n) for n in range(1, 7)],
)
def test_the_papers_games_agree_with_enumeration(family, n):
    check(*family(n), range(n))
    check(*family(n), range(n)[::-1])


@pytest.mark.parametrize("scale", [1, 10**12 + 1, 10**25 + 1])
@pytest.mark.parametrize("least", [-9, 0])
def test_a_synergy_too_large_for_a_table_gives_values_in_bulk_within_its_range(scale, least):
    rng = np.random.default_rng(0)
    groups = [*combinations(range(16), 2), *(rng.choice(16, 4).tolist() for _ in range(30))]
    edges = [(set(group), int(rng.integers(least, 9)) * scale + 1) for group in groups]
    game = Synergy([f"p{i}" for i in range(16)], edges)
    members = rng.random((200, 16)) < np.linspace(0, 1, 200)[:, None]
    values = [sum(w for edge, w in edges if row[list(edge)].all()) for row in members]
    assert [count * game.unit for count in game.values(members).tolist()] == values
    assert game.worth[0] <= min(values) <= max(values) <= game.worth[1]
    assert least < 0 or game.worth == (min(values), max(values))

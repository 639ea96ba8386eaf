"""The worst case under naive, and under seq with perpetual punishment."""

import random
from functools import cache
from itertools import combinations, permutations

import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles.researcher import simulate, worst_case
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.synergy import Synergy
from tests.support.memory import example


def random_game(seed):
    """A supermodular gain, or a submodular cost."""
    rng, names = random.Random(seed), numbered(3 + seed % 3)
    if seed % 2:
        return Airport({name: rng.randint(1, 4) for name in names})
    edges = [(rng.sample(range(len(names)), rng.randint(1, 3)), rng.randint(1, 3)) for _ in names]
    return Synergy(names, [*edges, ([0, 1], 1)])


@pytest.mark.parametrize("seed", range(8))
def test_under_naive_it_is_the_best_choice_of_orders_to_spoil(seed):
    game = random_game(seed)
    orders = permutations(range(len(game.players)))
    added = [game.adds(0, order[: order.index(0)]) for order in orders]
    pick = min if game.sense == "gain" else max

    @cache
    def total(samples, budget):
        if not samples:
            return 0
        spoiling = [pick(added) + total(samples - 1, budget - 1)] if budget else []
        each = (pick([one + total(samples - 1, budget), *spoiling]) for one in added)
        return sum(each) / len(added)

    case = worst_case(game, "p1", 2, samples=5, protocol="naive")
    assert case.expected == pytest.approx(total(5, 2) / 5, abs=1e-12)


def test_under_naive_a_real_attack_reaches_it():
    expected = worst_case(Pair(4), "p1", 3, samples=8, protocol="NaivePerm").expected
    attack = Attack("shift", victim="p1", budget=3)
    share = simulate(Pair(4), Options(samples=8, batch=8), attack, runs=400, processes=1).share
    assert abs(share.mean - expected) < 3 * share.standard_error < 0.06


def test_under_naive_the_papers_upper_bound_is_met():
    # Each violation takes a gain of 2 = Γ·φ, so R = CΓ/ε is needed in full.
    assert worst_case(Pair(8), "p1", 20, epsilon="0.1", protocol="naive").samples == 400


def test_under_naive_a_game_whose_worst_place_is_in_the_middle_is_refused():
    game = Synergy(["a", "b", "c"], [((0, 1), -1), ((0, 2), 2)])
    with pytest.raises(BadInput, match="worst off when it comes first or last"):
        worst_case(game, "a", 1, samples=1, protocol="naive")


@pytest.mark.parametrize("seed", range(8))
def test_with_perpetual_punishment_it_is_the_worst_that_the_protocol_allows(seed):
    game, budget, samples = random_game(seed), 1 + seed // 3, 4
    everyone, pick = frozenset(range(len(game.players))), min if game.sense == "gain" else max

    @cache
    def worst(after, left, punished):
        now = game.adds(0, everyone - left)
        now += worst(after - 1, everyone - punished, punished) if after else 0
        forced = [
            worst(after, left.difference(withholders), punished.union(withholders))
            for size in range(1, budget - len(punished) + 1)
            for withholders in combinations(left - {0}, size)
        ]
        drawn = [now if i == 0 else worst(after, left - {i}, punished) for i in left]
        return sum(pick([outcome, *forced]) for outcome in drawn) / len(left)

    case = worst_case(game, "p1", budget, samples=samples, punish="perpetual")
    assert case.expected == pytest.approx(worst(samples - 1, everyone, frozenset()) / samples)


def test_the_papers_lower_bound_holds_in_its_own_model():
    game = LowerBound(100)
    punished = worst_case(game, "p1", 1, samples=1000, punish="perpetual").expected
    assert worst_case(game, "p1", 1, samples=1000).expected < punished < 0.99
    assert worst_case(game, "p1", 1, epsilon="0.01", punish="perpetual").samples > 1000


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("pair-8.json", {"protocol": "binding"}, "known for protocol='seq'"),
        ("pair-8.json", {"protocol": "naive", "punish": "perpetual"}, "known for"),
        ("pair-8.json", {"punish": "perpetual", "samples": 10**12}, "past the limit"),
        ("pair-8.json", {"samples": 0}, "`samples` must be at least 1"),
        ("eec-1958.json", {"punish": "perpetual"}, "known to be supermodular"),
    ],
)
def test_what_has_no_known_worst_case_is_refused(name, arguments, message):
    game = example(name)
    with pytest.raises(BadInput, match=message):
        worst_case(game, game.players[0], 1, **{"samples": 5} | arguments)

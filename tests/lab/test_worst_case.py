import random
import tracemalloc
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from fairdraw.games.files import read_game
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.max_gamma import MaxGamma
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_lab import recurrence
from fairdraw_lab.seq import SeqRecurrence
from fairdraw_lab.states import States
from fairdraw_lab.worst_case import WorstCase, after_samples, least_samples
from tests.support.memory import EXAMPLES


@cache
def states_of(name):
    if name.startswith("lower-bound"):
        return States(LowerBound(int(name.rpartition("-")[2])), 0)
    game = read_game(EXAMPLES / f"{name}.json")
    return States(game, game.players.index("author"))


@pytest.mark.parametrize(
    ("name", "budget", "least"),
    [
        ("lower-bound-20", 5, [322, 656, 1638, 3276]),
        ("lower-bound-50", 20, [3310, 6622, 16_555, 33_109]),
        ("lower-bound-100", 1, [238, 640, 1661, 3323]),
        ("lower-bound-100", 20, [6642, 13_289, 33_222, 66_443]),
        ("lower-bound-200", 20, [13_306, 26_623, 66_556, 133_111]),
        ("coauthors-14", 5, [27, 65, 188, 395]),
        ("coauthors-14", 20, [120, 279, 777, 1591]),
        ("coauthors-100", 20, [154, 346, 946, 1970]),
    ],
)
def test_least_samples_match_the_known_figures(name, budget, least):
    goals = [(budget, Fraction(1, parts)) for parts in (10, 20, 50, 100)]
    assert [case.samples for case in least_samples(states_of(name), goals)] == least


@pytest.mark.parametrize(
    ("name", "budget", "samples", "share"),
    [
        ("lower-bound-20", 5, 1, "0.655186221"),
        ("lower-bound-20", 5, 100, "0.787267877"),
        ("lower-bound-20", 5, 1000, "0.96724138"),
        ("lower-bound-100", 1, 1000, "0.966977586"),
        ("lower-bound-100", 20, 1000, "0.689706443"),
        ("lower-bound-100", 20, 25_000, "0.973423"),
        ("coauthors-14", 5, 1, "0.95735968"),
        ("coauthors-14", 5, 3, "1.370308312"),
        ("coauthors-14", 5, 100, "2.445326777"),
        ("coauthors-14", 20, 100, "2.242576803"),
        ("coauthors-100", 20, 3, "0.145408564"),
        ("coauthors-100", 20, 100, "2.176761431"),
    ],
)
def test_expected_shares_match_the_known_figures(name, budget, samples, share):
    expected = after_samples(states_of(name), budget, samples).expected
    assert f"{expected:.{len(share) - 2}f}" == share


def by_the_paper(game, victim, budget, samples):
    """The recurrence as the paper prints it, in fractions."""
    everyone = frozenset(range(len(game.players)))

    @cache
    def worst(after, left, c):
        others = left - {victim}
        total = game.adds(victim, everyone - left) + (worst(after - 1, everyone, c) if after else 0)
        for i in others:
            aborts = [worst(after, left - {j}, c - 1) for j in others - {i} if c]
            total += min([worst(after, left - {i}, c), *aborts])
        return total / len(left)

    return worst(samples - 1, everyone, budget) / samples


def by_the_protocol(game, victim, cheaters, budget, samples):
    """Tries every set of withholders after every draw."""
    everyone = frozenset(range(len(game.players)))
    pick = min if game.sense == "gain" else max

    @cache
    def worst(after, left, c):
        now = game.adds(victim, everyone - left) + (worst(after - 1, everyone, c) if after else 0)
        forced = [
            worst(after, left.difference(withholders), c - size)
            for size in range(1, c + 1)
            for withholders in combinations(left & cheaters, size)
        ]
        drawn = [now if i == victim else worst(after, left - {i}, c) for i in left]
        return sum(pick([outcome, *forced]) for outcome in drawn) / len(left)

    return worst(samples - 1, everyone, budget) / samples


@pytest.mark.parametrize("seed", range(21))
def test_random_supermodular_games_follow_the_papers_recurrence(seed):
    rng = random.Random(seed)
    n = 1 + seed % 7
    edges = [(rng.sample(range(n), rng.randint(1, n)), rng.randint(1, 3)) for _ in range(seed % 5)]
    game = Synergy(numbered(n), [*edges, ([0], 1)])
    victim, budget, samples = rng.randrange(n), rng.randint(0, 9), rng.randint(1, 3)
    case = after_samples(States(game, victim), budget, samples)
    assert case.expected == pytest.approx(by_the_paper(game, victim, budget, samples), abs=1e-12)


@pytest.mark.parametrize("sense", ["gain", "cost"])
@pytest.mark.parametrize("seed", range(12))
def test_any_game_and_coalition_get_the_worst_that_the_protocol_allows(seed, sense):
    rng = random.Random(seed)
    n = 2 + seed % 6
    # Few distinct values make states merge.
    game = Table(numbered(n), [rng.randint(-1, 1 + seed % 4 * 9) for _ in range(1 << n)], sense)
    victim, budget, samples = rng.randrange(n), rng.randint(1, 3), rng.randint(1, 2)
    cheaters = frozenset(p for p in range(n) if p != victim and (seed < 6 or rng.random() < 0.6))
    case = after_samples(States(game, victim, cheaters), budget, samples)
    truth = by_the_protocol(game, victim, cheaters, budget, samples)
    assert case.expected == pytest.approx(truth, abs=1e-12)


def test_where_coming_late_hurts_the_cheaters_do_more_than_the_papers_recurrence():
    first_takes_all = Table(numbered(3), [0] + [1] * 7)
    assert by_the_paper(first_takes_all, 0, 1, 1) == Fraction(1, 3)
    assert after_samples(States(first_takes_all, 0), 1, 1).expected == pytest.approx(0)


def test_a_cost_rises_and_the_least_samples_hold_it_to_one_plus_epsilon():
    states = States(read_game(EXAMPLES / "tennessee-valley.json"), 0)
    (case,) = least_samples(states, [(7, Fraction(1, 100))])
    limit = 1.01 * 117_829
    assert 117_829 < case.expected <= limit < after_samples(states, 7, case.samples - 1).expected


def test_an_exact_tie_counts_as_reached():
    # At best a violation turns a sure 2 for p1 into an even chance of it, so the loss tends to C.
    states = States(read_game(EXAMPLES / "pair-8.json"), 0)
    assert least_samples(states, [(3, Fraction(1, 1000))])[0].samples == 3000


def test_stopping_early_stays_within_its_stated_error():
    states, samples = states_of("lower-bound-20"), 20_000
    case = after_samples(states, 5, samples)
    unabridged = SeqRecurrence(states, 5).advance(np.zeros(6), samples)[-1, -1]
    assert 0 < case.error < 1e-11
    assert abs(case.expected - (1 - unabridged / samples)) <= case.error


def test_the_settled_loss_is_half_the_victims_gamma_a_violation():
    case = after_samples(states_of("lower-bound-20"), 5, 10**6)
    assert (1 - case.expected) * 10**6 == pytest.approx(5 * (2 * 20 * 19 / 58) / 2)


def test_memory_does_not_grow_with_the_samples():
    # So rare a chance to cheat that the loss is still growing at the end.
    states = States(MaxGamma(21), 0)

    def peak(samples):
        tracemalloc.start()
        assert after_samples(states, 7, samples).error == 0
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(200_000) < 1.1 * peak(20_000)


def test_symmetry_is_found_from_the_game():
    assert len(states_of("lower-bound-100")) == 51 * 50
    assert len(states_of("coauthors-14")) < 1296
    assert len(states_of("coauthors-100")) == 87 * len(states_of("coauthors-14"))


def test_dummies_share_one_count_whatever_each_adds():
    edges = [([0, 1], 2), *(([player], player) for player in range(2, 60))]
    assert len(States(Synergy(numbered(60), edges), 0)) == 2 * 59


def test_a_player_who_adds_nothing_needs_one_sample():
    game = read_game(EXAMPLES / "eec-1958.json")
    states = States(game, game.players.index("Luxembourg"))
    assert least_samples(states, [(5, Fraction(1, 10))]) == [WorstCase(1, 0, 0, 0)]


def test_a_fraction_of_a_value_that_is_not_positive_is_refused():
    states = States(Table(numbered(2), [0, 1, 1, 0]), 0)
    with pytest.raises(BadInput, match="not positive"):
        least_samples(states, [(1, Fraction(1, 10))])


def test_too_many_states_are_refused_with_their_count():
    chain = Synergy(numbered(41), [([player, player + 1], player + 1) for player in range(40)])
    with pytest.raises(BadInput, match=f"{2**40:,} states"):
        States(chain, 0)


def test_too_large_a_budget_is_refused_unless_it_could_not_be_spent():
    states = states_of("lower-bound-20")
    with pytest.raises(BadInput, match="smaller budget"):
        least_samples(states, [(10**9, Fraction(1, 10))])
    assert after_samples(states, 10**9, 2).expected == after_samples(states, 38, 2).expected


def test_a_loss_that_will_not_settle_is_given_up(monkeypatch):
    monkeypatch.setattr(recurrence, "WORK_LIMIT", 10**6)
    with pytest.raises(BadInput, match="has not settled"):
        least_samples(States(MaxGamma(41), 0), [(1, Fraction(1, 10))])

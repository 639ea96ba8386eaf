"""Shares, margins and costs, on games at the edges of what is allowed."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.estimators.stratified import surrogate
from fairdraw_common.results.estimators.stratified.best_case import least_evaluations, least_margin
from fairdraw_common.results.estimators.stratified.surrogate import Effects
from tests.common.results.stratified import games
from tests.common.results.stratified.games import finished

DELTA = Fraction(1, 20)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(data=st.data(), n=st.integers(1, 6))
def test_any_small_game_within_any_budget(data, n):
    values = st.sampled_from([0, 1, -3, Fraction(2, 7), 10**30])
    game = Table(numbered(n), data.draw(st.lists(values, min_size=2**n, max_size=2**n)))
    budget = data.draw(st.integers(2, 2**n + 1))
    estimation = finished(game, evaluations=budget)
    shares, margins = estimation.so_far.shares, estimation.so_far.margins
    width = game.worth[1] - game.worth[0]
    assert sum(shares) == game.total
    assert estimation.counted.evaluations == (min(budget, 2**n) if width else 2)
    assert estimation.exact == (budget >= 2**n or not width)
    least = least_margin(budget, n, width, DELTA, n)
    if estimation.exact:
        assert (tuple(shares), margins, least) == (game.shapley, [0] * n, 0)
    elif budget == 2:
        assert margins is least is None
    else:
        assert min(margins) >= least
        assert (abs(np.array(shares) - game.shapley) <= margins).all()


def test_a_constant_game_in_a_wider_range_gives_everyone_nothing():
    estimation = finished(Table(numbered(12), [3] * 4096), evaluations=500, worth="0:10")
    assert estimation.so_far.shares == [0] * 12
    assert min(estimation.so_far.margins) > 0


def test_a_player_who_adds_nothing_gets_next_to_nothing_and_exactly_nothing_if_all_is_valued():
    game = games.teams(12)
    drawn = finished(game, evaluations=2000).so_far
    assert abs(drawn.shares[-1]) < drawn.margins[-1] / 3
    assert finished(game, evaluations=4096).so_far.shares[-1] == 0


@pytest.mark.parametrize(("make", "within"), [(games.threshold, "0.02"), (games.teams, "0.3")])
def test_within_is_met_with_little_to_spare_and_near_the_cost_of_a_known_budget(make, within):
    game = make(24)
    estimation = finished(game, within=within)
    assert 0.95 * Fraction(within) < max(estimation.so_far.margins) <= Fraction(within)
    spent, width = estimation.counted.evaluations, game.worth[1] - game.worth[0]
    assert spent >= least_evaluations(Fraction(within), 24, width, DELTA, 24)
    shorter = finished(game, evaluations=spent * 3 // 4)
    assert max(shorter.so_far.margins) > Fraction(within)


def test_the_least_figures_are_all_but_reached_by_the_easiest_game():
    estimation = finished(Synergy(numbered(20), []), evaluations=6000, worth="-1:1")
    margin = max(estimation.so_far.margins)
    assert 1 < margin / least_margin(6000, 20, Fraction(2), DELTA, 20) < 1.1
    assert 1 < 6000 / least_evaluations(margin, 20, Fraction(2), DELTA, 20) < 1.1


def test_effects_and_pairs_each_cut_the_error(monkeypatch):
    rng = np.random.default_rng(0)
    game = Synergy(numbered(16), [(rng.choice(16, 2).tolist(), 1) for _ in range(60)])

    def error():
        runs = [finished(game, seed, evaluations=6000).so_far.shares for seed in range(2)]
        return (np.array(runs) - game.shapley).astype(float).std()

    with_pairs = error()
    monkeypatch.setattr(surrogate, "PLAYERS_WITH_PAIRS", ())
    with_effects = error()
    monkeypatch.setattr(Effects, "smooth", lambda effects: None)
    assert with_pairs < with_effects / 1.5 < error() / 1.5**2


def test_the_last_digit_of_one_value_seldom_changes_what_is_drawn(monkeypatch):
    def asked_with(values):
        game = Table(numbered(12), values.tolist())
        asked = games.record_asked(game, monkeypatch)
        finished(game, within="20000", worth="0:1000000")
        return asked

    rng = np.random.default_rng(0)
    values = games.everyone(12) @ rng.integers(70_000, size=12) + rng.integers(99_999, size=4096)
    asked = asked_with(values)
    changed = [asked_with(values + (np.arange(4096) == mask)) != asked for mask in asked[5::40]]
    assert len(changed) > 15
    assert sum(changed) <= 1


def test_a_thousand_players():
    game = Synergy(numbered(1000), [((j, j // 2), 1) for j in range(1000)])
    so_far = finished(game, evaluations=8).so_far
    assert sum(so_far.shares) == game.total
    assert (abs(np.array(so_far.shares) - game.shapley) <= so_far.margins).all()

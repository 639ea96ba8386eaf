"""What the proof of the margin assumes, checked by brute force, and the margin itself by trial.

Each check is also shown a broken estimator, which it must notice.
"""

import copy
import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles import researcher
from fairdraw_common.results.estimators.stratified import margins, planning
from fairdraw_common.results.estimators.stratified.coalitions import (
    STEPS,
    CountedGame,
    draw_coalitions,
)
from fairdraw_common.results.estimators.stratified.estimation import Estimation
from fairdraw_common.results.estimators.stratified.margins import (
    LARGEST_TERM,
    DrawTotals,
    Stage,
    penalties,
)
from fairdraw_common.results.estimators.stratified.surrogate import MissSums
from tests.common.results.stratified import games


def stages_of(game, monkeypatch, **options):
    """For each stage: its odds, the surrogate before it, and the K and the misses that it used."""
    stages, draw, add_draws, add_stage = [], Estimation._draw, Stage.add, DrawTotals.add

    def drawing(estimation, odds, length):
        surrogate = copy.deepcopy(estimation._surrogate)
        stages.append(SimpleNamespace(odds=odds, surrogate=surrogate, used=[]))
        draw(estimation, odds, length)

    def adding_draws(stage, members, misses):
        stages[-1].used.append((members, misses))
        add_draws(stage, members, misses)

    def adding_stage(totals, stage, known, gains):
        stages[-1].known = list(known)
        add_stage(totals, stage, stages[-1].known, gains)

    with monkeypatch.context() as patch:
        patch.setattr(Estimation, "_draw", drawing)
        patch.setattr(Stage, "add", adding_draws)
        patch.setattr(DrawTotals, "add", adding_stage)
        games.finished(game, **options)
    assert len(stages) > 3
    return stages


def check_stage(game, stage):
    n, counted = len(game.players), CountedGame(game, game.worth)

    def misses_of(members, heights=None):
        heights = counted.heights(counted.values(members)) if heights is None else heights
        return stage.surrogate.measure(members, heights, MissSums(n))

    for members, misses in stage.used:
        assert (misses == misses_of(members)).all(), "the surrogate was not fixed beforehand"
    means, everyone = np.array(stage.known), games.everyone(n)
    for size in np.flatnonzero(stage.odds).tolist():
        members = everyone[everyone.sum(axis=1) == size]
        for height in (0, STEPS):
            largest = Fraction(int(abs(misses_of(members, height)).max()), min(size, n - size))
            assert largest <= LARGEST_TERM * int(stage.odds[size]), "a term can pass its bound"
        whole = Stage(stage.odds)
        whole.add(
            members,
            stage.surrogate.measure(members, counted.heights(counted.values(members)), whole.sums),
        )
        means += np.array(list(whole.gains(lambda: None))) * int(stage.odds[size]) / len(members)
    fair = (np.array(game.shapley) - game.total / n) / counted.step
    assert abs(means - fair).max() < 2, "the terms' mean is not the Shapley value"


@pytest.mark.parametrize("make", [*games.FOOLING, games.teams])
@pytest.mark.parametrize(("n", "evaluations"), [(4, 9), (9, 50), (10, 500)])
def test_each_stage_has_the_right_mean_and_bounds_every_term(make, n, evaluations, monkeypatch):
    game = make(n)
    if game.worth[0] == game.worth[1]:
        game = games.noise(n + 1)
    for stage in stages_of(game, monkeypatch, evaluations=evaluations):
        check_stage(game, stage)


def test_a_size_that_is_enumerated_between_stages_counts_once(monkeypatch):
    game = games.noise(12)
    stages = stages_of(game, monkeypatch, within="0.025")
    assert np.count_nonzero(stages[0].odds) > np.count_nonzero(stages[-1].odds)
    for stage in stages:
        check_stage(game, stage)


def test_the_penalty_is_never_too_small():
    divisor = 64 * 12_345
    misses = np.r_[np.arange(-500, 500), np.arange(63 * 12_345, 0, -97)]
    charged = penalties(misses, np.full(len(misses), divisor)) / 2**32
    for miss, penalty in zip(misses.tolist(), charged.tolist(), strict=True):
        x = abs(miss) / divisor
        assert -math.log1p(-x) - x <= penalty <= 1.3 * (-math.log1p(-x) - x) + 1e-7


def test_sizes_follow_their_odds_and_coalitions_are_uniform():
    odds = np.array([0, 1, 5, 0, 2, 0])
    members = draw_coalitions(games.seed_number(0), odds, 0, 80_000)
    counts = np.bincount(members @ (1 << np.arange(5)), minlength=32)
    sizes = games.everyone(5).sum(axis=1)
    expected = np.array([80_000 * odds[size] / 8 / math.comb(5, size) for size in sizes])
    assert (abs(counts - expected) <= 4 * np.sqrt(expected)).all()


def simulate(game, attack, runs):
    options = Options(evaluations=400, delta="0.5")
    return researcher.simulate(game, options, attack, runs=runs, processes=1).margins


@pytest.mark.parametrize("make", games.FOOLING)
@pytest.mark.parametrize(("attack", "runs"), [(None, 24), (Attack("greedy", victim="p1"), 4)])
def test_the_margins_hold_on_games_built_to_fool_them(make, attack, runs):
    record = simulate(make(12), attack, runs)
    assert record.given == runs
    assert record.failed <= runs / 4


@pytest.fixture
def bound_from_values_seen(monkeypatch):
    plan_stage = planning.plan_stage

    def trusting(surrogate, *rest):
        seen = 4 * surrogate.additive.noise + 1000
        hopeful = SimpleNamespace(additive=surrogate.additive, least=STEPS - seen, most=seen)
        return plan_stage(hopeful, *rest)

    def forgiving(misses, divisors):
        return penalties(np.minimum(abs(misses), divisors * 63 // 64), divisors)

    monkeypatch.setattr(planning, "plan_stage", trusting)
    monkeypatch.setattr(margins, "penalties", forgiving)


@pytest.mark.usefixtures("bound_from_values_seen")
def test_both_checks_notice_a_bound_from_the_values_seen(monkeypatch):
    game = games.hidden(12)
    with pytest.raises(AssertionError, match="can pass its bound"):
        check_stage(game, stages_of(game, monkeypatch, evaluations=400)[-1])
    assert simulate(game, None, 24).failed > 12


def test_brute_force_notices_a_surrogate_fitted_on_its_own_stage(monkeypatch):
    draw = Estimation._draw

    def peeking(estimation, odds, length):
        first, counted, sums = estimation.totals.draws, copy.copy(estimation.counted), MissSums(10)
        members = draw_coalitions(estimation._seed, odds, first, first + length)
        estimation._surrogate.measure(members, counted.heights(counted.values(members)), sums)
        estimation._surrogate.refit(sums, lambda: None)
        draw(estimation, odds, length)

    monkeypatch.setattr(Estimation, "_draw", peeking)
    game = games.noise(10)
    with pytest.raises(AssertionError, match="not fixed beforehand"):
        check_stage(game, stages_of(game, monkeypatch, evaluations=500)[-1])

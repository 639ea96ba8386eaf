import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles import researcher
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_lab.simulator import Simulation
from tests.common.results.stratified import games
from tests.support.memory import MemoryRun, example


def outcomes(game, attack, runs=1, **terms):
    plot = plot_of(attack, game, resolve(Options(**terms), game))
    return list(
        researcher.outcomes(Simulation(plot, strategy_named(attack.adversary), seed=1), runs, 1)
    )


def mean_share(game, attack, runs=1, **terms):
    return float(sum(outcome.share for outcome in outcomes(game, attack, runs, **terms)) / runs)


@pytest.mark.parametrize("victim", ["glider", "turboprop", "wide-body"])
def test_under_naive_a_cost_goes_to_its_highest_or_with_favour_to_its_lowest(victim):
    game = example("runway.json")
    lowest, highest = game.marginal_bounds[game.players.index(victim)]
    assert mean_share(game, Attack("greedy", victim=victim), samples=50, batch=50) == highest
    helping = Attack("greedy", victim=victim, favour=victim)
    assert mean_share(game, helping, samples=50, batch=50) == lowest


def test_under_naive_it_finds_harm_that_coming_first_does_not_do():
    # Alone, a adds 3; after b it adds nothing.
    game = Synergy(["c", "a", "b", "d"], [((1,), 3), ((2,), 3), ((1, 2), -3)])
    terms = {"samples": 50, "batch": 50}
    assert mean_share(game, Attack("shift", victim="a"), **terms) == 3
    assert mean_share(game, Attack("greedy", victim="a"), **terms) == 0


def test_a_favoured_voter_is_always_the_one_that_tips_the_vote():
    game = example("security-council.json")
    favoured, victim = game.players[0], game.players[-1]
    run = MemoryRun(game, Attack("greedy", victim=victim, favour=favoured), samples=40, batch=40)
    assert run.finish().report().player(favoured).share == 1


def test_under_seq_it_finds_the_sacrifice_by_itself():
    share = mean_share(
        Pair(8), Attack("greedy", victim="p1"), protocol="seq", samples=800, batch=800
    )
    assert share == pytest.approx(2 / 8, abs=0.08)


def test_under_seq_a_favoured_cheater_takes_the_first_place_when_that_pays():
    game = Synergy(["c", "a", "b", "d"], [((1,), 3), ((2,), 3), ((1, 2), -3)])
    attack = Attack("greedy", victim="b", favour="a")
    run = MemoryRun(game, attack, protocol="seq", samples=60, batch=60).finish()
    assert run.report().player("a").share == 3


def test_under_seq_it_raises_a_cost():
    game, attack = example("runway.json"), Attack("greedy", victim="turboprop")
    assert mean_share(game, attack, protocol="seq", samples=4000, batch=4000) > 3.3


@pytest.mark.parametrize("limit", [{"budget": 100}, {"rate": "0.1"}])
def test_a_limited_budget_is_saved_for_the_largest_damage(limit):
    game, terms = example("coauthors-14.json"), {"samples": 1000, "batch": 50, "runs": 3}
    spendthrift = mean_share(game, Attack("shift", victim="author", **limit), **terms)
    thrifty = mean_share(game, Attack("greedy", victim="author", **limit), **terms)
    # The same honest draws: 100 aborts that each take all 8 would cost 0.8, and shift's about 0.4.
    assert thrifty < spendthrift - 0.3


def test_under_seq_a_limited_budget_does_nearly_the_worst_that_can_be_done():
    game, terms = example("coauthors-14.json"), {"protocol": "seq", "samples": 100, "batch": 50}
    honest = mean_share(game, Attack("constant", victim="author"), 20, **terms)
    greedy = mean_share(game, Attack("greedy", victim="author", budget=20), 20, **terms)
    # The computed worst case takes 0.29.
    assert honest - greedy > 0.15


@pytest.mark.parametrize("budget", [1, 3, None])
def test_under_seeded_it_stops_as_the_best_rule_does(budget):
    # The share is about normal with deviation 1/√R. These are E[Z] under optimal stopping.
    expected = {1: -0.399, 3: -0.790, None: -1.162}[budget]
    attack, samples = Attack("greedy", victim="p1", budget=budget), 400
    share = mean_share(Pair(8), attack, 100, protocol="seeded", samples=samples)
    assert (share - 1) * samples**0.5 == pytest.approx(expected, abs=0.25)


def test_under_seeded_a_seed_that_cannot_be_bettered_is_kept():
    runs = outcomes(Pair(16), Attack("greedy", victim="p1"), 30, protocol="seeded", samples=1)
    assert all(run.share == 0 for run in runs)
    assert np.mean([run.violations for run in runs]) < 2


def test_under_seeded_it_needs_no_exact_values_and_can_favour():
    class Opaque(Pair):
        shapley = marginal_bounds = None

    attack = Attack("greedy", victim="p1", favour="p2")
    assert mean_share(Opaque(8), attack, 20, protocol="seeded", samples=400, gamma=2) < 0.97


def test_under_seeded_memory_does_not_grow_with_the_samples():
    def peak(samples):
        run = MemoryRun(
            Pair(64), Attack("greedy", victim="p1", budget=1), protocol="seeded", samples=samples
        )
        tracemalloc.start()
        try:
            run.finish()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(160_000) < 1.2 * peak(40_000)


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
def test_values_beyond_64_bits(protocol):
    game = Synergy(["a", "b", "c", "d"], [((0, 1), 10**39), ((0, 2), Fraction(1, 10**50))])
    share = mean_share(game, Attack("greedy", victim="a"), 5, protocol=protocol, samples=8)
    assert share < 0.45e39


@pytest.mark.parametrize(("favour", "sign"), [(None, -1), ("p1", 1)])
def test_against_the_stratified_estimator_it_picks_the_seed_that_suits_it(favour, sign):
    game, terms = games.noise(10), {"evaluations": 40}
    honest = [float(games.finished(game, seed, **terms).so_far.shares[0]) for seed in range(30)]
    attacked = mean_share(game, Attack("greedy", victim="p1", favour=favour), 12, **terms)
    # Optimal stopping among nine seeds gains 1.3 deviations.
    assert sign * (attacked - game.shapley[0]) > 0.6 * np.std(honest)


def test_against_an_exact_answer_it_has_no_reason_to_withhold():
    [run] = outcomes(Pair(5), Attack("greedy", victim="p1"), evaluations=32)
    assert (run.share, run.violations) == (1, 0)

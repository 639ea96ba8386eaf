import json
import random
from functools import cache

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles import researcher
from fairdraw.roles.cheaters import plot_of
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.table import Table
from fairdraw_lab.optimal import Optimal
from fairdraw_lab.policy import Policy
from fairdraw_lab.simulator import Simulation
from fairdraw_lab.states import States
from fairdraw_lab.worst_case import after_samples
from tests.support.memory import EXAMPLES, example
from tests.support.network import cli


@pytest.mark.parametrize("sense", ["gain", "cost"])
@pytest.mark.parametrize("seed", range(6))
def test_following_the_policy_through_every_draw_gives_the_worst_case(seed, sense):
    rng = random.Random(seed)
    game = Table(numbered(5), [rng.randint(-9, 9) for _ in range(32)], sense)
    others, cheaters, budget, samples = frozenset({1, 2, 3, 4}), range(1 + seed % 2, 5), 4, 3
    states = States(game, 0, cheaters)
    policy = Policy(states, budget, samples)

    @cache
    def total(samples_left, left, c):
        if samples_left == 0:
            return 0
        outcomes = []
        for drawn in {0, *left}:
            withholders = policy.withholders(samples_left, c, left, cheaters, drawn)
            assert len(withholders) <= c
            assert set(withholders) <= set(cheaters)
            if withholders or drawn != 0:
                placed = set(withholders or [drawn])
                outcomes.append(total(samples_left, left - placed, c - len(withholders)))
            else:
                outcomes.append(game.adds(0, others - left) + total(samples_left - 1, others, c))
        return sum(outcomes) / len(outcomes)

    expected = after_samples(states, budget, samples).expected
    assert total(samples, others, budget) / samples == pytest.approx(expected, abs=1e-11)


def simulated(game, runs, limits, **options):
    attack = Attack("optimal", victim=game.players[0], **limits)
    plot = plot_of(attack, game, resolve(Options(protocol="seq", **options), game))
    return list(researcher.outcomes(Simulation(plot, Optimal, 0), runs, processes=1))


@pytest.mark.parametrize(
    ("game", "budget"),
    [(LowerBound(4), 2), (Airport({"a": 9, "b": 1, "c": 2, "d": 8}), 3)],
    ids=["gain", "cost"],
)
def test_the_simulated_attack_averages_to_the_computed_expectation(game, budget):
    runs = simulated(game, 900, {"budget": budget}, samples=3, batch=1)
    shares = np.array([float(run.share) for run in runs])
    expected = after_samples(States(game, 0), budget, 3).expected
    margin = 3 * shares.std() / 30
    assert abs(shares.mean() - expected) < margin < abs(game.shapley[0] - expected) / 2


def test_a_rate_is_spent_and_not_passed():
    (run,) = simulated(example("pair-8.json"), 1, {"rate": "0.1"}, samples=100, batch=1)
    assert 8 <= run.violations <= 10


def test_the_networked_attack_takes_what_the_solver_says():
    # With no budget to share, lanes are independent. By Hoeffding, this fails below once in 10⁶.
    terms = ("--protocol", "seq", "--samples", 3000, "--batch", 1000, "--processes", 1)
    cast = ("--adversary", "optimal", "--victim", "p1")
    report = json.loads(cli("run", EXAMPLES / "pair-8.json", *terms, *cast, "--json").stdout)
    (share,) = (player["share"] for player in report["players"] if player["name"] == "p1")
    expected = after_samples(States(example("pair-8.json"), 0), 7, 1).expected
    assert expected == pytest.approx(2 / 8)
    assert share == pytest.approx(expected, abs=0.1)

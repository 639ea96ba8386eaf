"""The adversaries against binding, with and without sealed predictions."""

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles.cheaters import plot_of
from fairdraw.roles.researcher import simulate
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_player.adversaries import ADVERSARIES
from fairdraw_player.adversaries.corrupt_party import CorruptParty
from fairdraw_player.party import Party
from tests.common.results.stratified import games
from tests.support.forecasts import made_up
from tests.support.memory import MemoryRun
from tests.support.scripted import BINDING, ScriptedRun

ANY_PROTOCOL = [name for name, kind in ADVERSARIES.items() if kind.protocols is None]
TERMS = {"protocol": "binding", "evaluations": 40}


def runs_of(game, attack, runs=1, **terms):
    return simulate(game, Options(**terms), attack, runs=runs, processes=1).outcomes


def forecasts():
    contest, answers, outcomes = made_up("absolute", "median")
    return PredictionGame(list(answers), contest).scored(answers, outcomes)


@pytest.mark.parametrize("name", [*ANY_PROTOCOL, "greedy"])
def test_whatever_they_do_there_are_two_rounds_and_everyone_is_covered(name):
    game, attack = games.noise(8), Attack(name, victim="p1", honest=["p2"], budget=3)
    report = MemoryRun(game, attack, **TERMS).finish().report()
    assert (report.rounds, report.guarantee.covers) == (2, game.players)
    assert report.violations <= 3


@pytest.mark.parametrize(("favour", "sign"), [(None, -1), ("p1", 1)])
def test_greedy_opens_the_subset_whose_seed_suits_it(favour, sign):
    game = games.noise(10)
    honest = [float(run.share) for run in runs_of(game, None, 20, **TERMS)]
    attacked = runs_of(game, Attack("greedy", victim="p1", favour=favour, budget=1), 6, **TERMS)
    # The best of ten seeds is 1.5 deviations out.
    moved = np.mean([float(run.share - game.shapley[0]) for run in attacked])
    assert sign * moved > 0.7 * np.std(honest)
    assert not any(run.missed for run in attacked)


@pytest.mark.parametrize("name", ANY_PROTOCOL)
def test_on_sealed_predictions_the_wire_and_the_simulator_count_the_same_violations(name):
    game, attack = forecasts(), Attack(name, victim="p000", honest=["p001"])
    [simulated] = runs_of(game, attack, evaluations=32)
    answers = list(game.ensemble.answers.values())
    run = ScriptedRun(game, answers=answers, **BINDING)
    plot = plot_of(attack, game, run.terms.parameters)
    coalition = Coalition(ADVERSARIES[name], plot, np.random.default_rng([0, 0]).spawn(2)[1])
    honest = Party(run.terms, run.keys[:2], predictions=game.ensemble.answers)
    cheaters = CorruptParty(run.terms, run.keys[2:], coalition)
    while not run.chain.machine.closed:
        posts = honest.posts()
        for post in posts:
            cheaters.see(post)
        posts += [post for post in cheaters.posts() if post.round == run.chain.machine.height]
        block = run.block([post.entry for post in posts])
        run.step(block)
        for party in (honest, cheaters):
            party.receive(block, block.encode())
    assert run.batches[0].withheld.sum() == simulated.violations == cheaters.violations


def test_greedy_leaves_an_exact_answer_clean():
    [run] = runs_of(Pair(4), Attack("greedy", victim="p1"), protocol="binding", evaluations=16)
    assert (run.share, run.violations) == (1, 0)


def test_with_leaked_outcomes_greedy_chooses_which_cheaters_are_in_the_game():
    terms, game = {"evaluations": 32}, forecasts()
    [fair] = runs_of(game, Attack(Strategy, victim="p000"), **terms)
    [helped] = runs_of(game, Attack("greedy", victim="p000", favour="p000"), **terms)
    assert (fair.violations, helped.violations) == (0, 4)
    assert helped.share == game.value([0]) != fair.share


def test_in_the_simulator_a_cheater_sees_no_honest_prediction_before_it_commits():
    class Prying(Strategy):
        def predict(self, name):
            assert (self.plot.game.ensemble, self.plot.game.source) == (None, None)
            assert list(self.plot.predictions) == ["p004"]
            return np.full_like(super().predict(name), np.inf)

    attack = Attack(Prying, victim="p000", honest=["p001", "p002", "p003"])
    game = forecasts()
    [run] = runs_of(game, attack, evaluations=32)
    without = game.scored(dict(list(game.ensemble.answers.items())[:4]), game.ensemble.outcomes)
    [same] = runs_of(without, None, evaluations=32)
    assert (run.violations, run.share) == (1, same.share)

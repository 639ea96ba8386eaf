"""Nothing that a strategy can reach in the simulator changes a run, except through its answers."""

from fractions import Fraction

import numpy as np
import pytest

import fairdraw
from fairdraw import Attack, Options, Strategy
from tests.support.memory import example


def arrays_in(*holders):
    return [part for one in holders for part in vars(one).values() if isinstance(part, np.ndarray)]


def overwrite(arrays):
    for array in arrays:
        array.setflags(write=True)
        array[...] = 0


class Withholding(Strategy):
    def choose(self, batch):
        self.chosen = super().choose(batch).copy()
        return self.chosen

    def withhold(self, rush):
        return rush.own & (self.rng.random(rush.own.shape) < 0.1)


class RewritesTheOpenings(Withholding):
    def withhold(self, rush):
        wish = super().withhold(rush)
        overwrite(arrays_in(rush.reveal))
        return wish


class RewritesItsCommitment(Withholding):
    def spoil(self, batch):
        overwrite([self.chosen])
        return super().spoil(batch)


class RewritesTheBatch(Withholding):
    def spoil(self, batch):
        spoiled = super().spoil(batch)
        batch.punished[0], batch.run, batch.size = True, bytes(32), 1
        return spoiled

    def withhold(self, rush):
        wish = super().withhold(rush)
        overwrite(arrays_in(rush.batch))
        return wish


class RaisesItsBudget(Withholding):
    def withhold(self, rush):
        rush.slack[:] = 1000
        return super().withhold(rush)


class RewritesTheGame(Withholding):
    def __init__(self, plot, rng):
        super().__init__(plot, rng)
        plot.game.marginals = np.zeros_like


def simulated(strategy, protocol, game=None):
    game = game or example("runway.json")
    attack = Attack(strategy, victim=game.players[-1], budget=2)
    options = Options(protocol=protocol, samples=40)
    return fairdraw.simulate(game, options, attack, runs=3, processes=1).outcomes


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
@pytest.mark.parametrize("meddler", Withholding.__subclasses__())
def test_writing_to_what_a_strategy_is_shown_changes_nothing(meddler, protocol):
    assert simulated(meddler, protocol) == simulated(Withholding, protocol)


def test_a_costly_games_values_cannot_be_replaced():
    class RewritesTheSource(Withholding):
        def __init__(self, plot, rng):
            super().__init__(plot, rng)
            assert plot.game.value([0, 1]) in (2, 0)
            plot.game.source = lambda masks: [0] * len(masks)

    game = fairdraw.define_game(["a", "b", "c"], len)
    attack = Attack(RewritesTheSource, victim="a")
    summary = fairdraw.simulate(game, Options(samples=5, range=3), attack, runs=2)
    assert [run.share for run in summary.outcomes] == [Fraction(1)] * 2


def test_a_strategys_generator_does_not_tell_the_honest_players_seed():
    seeds = []

    class Prying(Strategy):
        def __init__(self, plot, rng):
            super().__init__(plot, rng)
            seeds.append(rng.bit_generator.seed_seq.entropy)

    attack = Attack(Prying, victim="p1")
    game = example("pair-8.json")
    fairdraw.simulate(game, Options(samples=1), attack, runs=2, seed=987654321, processes=1)
    assert "987654321" not in str(seeds)
    assert len(set(seeds)) == 2

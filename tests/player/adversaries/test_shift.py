from itertools import combinations

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_player.adversaries.shift import Shift
from tests.support.memory import MemoryRun, example


def attacked(game, victim, *, samples=60, batch=30, strategy=None, **cast):
    attack = Attack("shift", victim=victim, **cast)
    return MemoryRun(game, attack, strategy=strategy, samples=samples, batch=batch).finish()


def aborts(run):
    return np.concatenate([batch.withheld.sum(axis=0) for batch in run.batches])


@pytest.mark.parametrize("players", [2, 3, 4, 7, 16])
def test_the_victim_comes_first_from_any_place_on_the_roster(players):
    game = Pair(players)
    for victim, name in enumerate(game.players):
        run = attacked(game, name)
        assert (run.orders[:, 0] == victim).all()
        assert aborts(run).max() <= (1 if victim in (0, players - 1) else 2)


def test_more_players_than_fit_in_a_byte():
    run = attacked(Pair(260), "p200", samples=2, batch=2)
    assert (run.orders[:, 0] == 199).all()


def test_four_neighbours_are_enough_among_sixteen():
    game = Pair(16)
    run = attacked(game, "p1", honest=game.players[1:6] + game.players[10:])
    assert (run.orders[:, 0] == 0).all()


@pytest.mark.parametrize("honest", ["p2,p4,p6", "p1,p2,p3,p4", "p1,p3,p4,p6,p7", "p7"])
def test_no_other_choice_of_aborts_is_earlier_or_as_early_and_cheaper(honest):
    best = []

    class BruteForced(Shift):
        def withhold(self, rush):
            coalition, options = self.plot.coalition, []
            for size in range(len(coalition) + 1):
                for withholders in combinations(coalition, size):
                    withheld = np.zeros_like(rush.own)
                    withheld[list(withholders)] = True
                    orders = rush.outcome(withheld).orders(0, rush.batch.lanes)
                    options.append([(order.index(4), size) for order in orders.tolist()])
            best.extend(map(min, zip(*options, strict=True)))
            return super().withhold(rush)

    run = attacked(Pair(7), "p5", honest=[honest], strategy=BruteForced)
    places = (run.orders == 4).argmax(axis=1)
    assert list(zip(places.tolist(), aborts(run).tolist(), strict=True)) == best


@pytest.mark.parametrize(("name", "victim"), [("pair-8.json", "p2"), ("runway.json", "turboprop")])
@pytest.mark.parametrize("limit", [{"budget": 9}, {"rate": "0.25"}])
def test_a_limited_budget_goes_only_where_it_hurts(name, victim, limit):
    untouched = []

    class Watched(Shift):
        def withhold(self, rush):
            orders = rush.batch.after(rush.reveal).orders(0, rush.batch.lanes)
            untouched.extend(orders)
            return super().withhold(rush)

    game = example(name)
    run = attacked(game, victim, strategy=Watched, **limit)
    struck, player = np.flatnonzero(aborts(run)), game.players.index(victim)
    change = game.marginals(run.orders[struck]) - game.marginals(np.array(untouched)[struck])
    assert len(struck) >= 4
    assert (np.sign(change[:, player]) == (1 if game.sense == "cost" else -1)).all()


def test_nothing_is_spent_on_a_victim_with_nothing_to_lose():
    assert not aborts(attacked(Pair(8), "p5", budget=10)).any()


def test_cheaters_that_missed_the_commit_round_are_planned_around():
    def lose_a_commitment(run, entries):
        if run.machine.phase == "commit":
            del entries[4]

    run = MemoryRun(Pair(8), Attack("shift", victim="p1"), samples=60, batch=30)
    assert (run.finish(lose_a_commitment).orders[:, 0] == 0).all()

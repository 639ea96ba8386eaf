import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.reordered import in_order
from tests.support.memory import MemoryRun, example


def attacked(game, adversary, victim, samples, batch=None, punish="transient", **cast):
    attack = Attack(adversary, victim=victim, **cast)
    terms = {"protocol": "seq", "samples": samples, "batch": batch or samples, "punish": punish}
    return MemoryRun(game, attack, **terms).finish()


def withheld(run):
    return np.hstack([batch.withheld for batch in run.batches])


@pytest.mark.parametrize("honest", [(), ("p1",)])
def test_sacrifice_lets_the_victim_gain_only_in_last_place(honest):
    game = in_order(Pair(6), ["p4", "p2", "p6", "p3", "p1", "p5"])
    run = attacked(game, "sacrifice", "p2", 300, honest=honest)
    gains, last = game.marginals(run.orders)[:, 1] > 0, run.orders[:, -1] == 1
    assert gains.any()
    assert (gains == last).all()


def test_block_without_a_limit_takes_every_opportunity():
    game = in_order(LowerBound(10), [f"p{number}" for number in (7, 3, 1, 9, 2, 10, 4, 5, 8, 6)])
    run = attacked(game, "block", "p1", 1000)
    struck, last_three = withheld(run), run.orders[:, -3:]
    lanes = np.flatnonzero(struck.any(axis=0))
    names = np.array(game.players)
    assert (struck.sum(axis=0) <= 1).all()
    assert (last_three[lanes, 0] == struck[:, lanes].argmax(axis=0)).all()
    assert set(names[last_three[lanes, 0]]) <= {"p2", "p3", "p4", "p5", "p6"}
    assert (names[last_three[lanes, 1:]] == "p1").any(axis=1).all()
    # An opportunity that it let pass would end: another player, then p1 and one of Q.
    dispensable = np.isin(names, [f"p{number}" for number in range(1, 7)])[last_three]
    with_victim = (names[last_three[:, 1:]] == "p1").any(axis=1)
    assert not (with_victim & (dispensable == [False, True, True]).all(axis=1)).any()
    assert len(lanes) == pytest.approx(1000 * 2 * 5 * 4 / (10 * 9 * 8), rel=0.4)


def test_block_strikes_once_in_each_block_and_halves_the_gain_there():
    run = attacked(LowerBound(4), "block", "p1", 3000, batch=70, budget=60)
    lanes = np.flatnonzero(withheld(run).any(axis=0))
    assert (lanes // 50).tolist() == list(range(60))
    assert (run.game.marginals(run.orders[lanes])[:, 0] > 0).mean() == pytest.approx(0.5, abs=0.2)


def test_block_under_perpetual_punishment_uses_up_its_dispensable_cheaters():
    run = attacked(LowerBound(6), "block", "p1", 150, batch=1, punish="perpetual")
    assert withheld(run).sum(axis=1).tolist() == [0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("adversary", "name", "victim", "honest", "message"),
    [
        ("sacrifice", "pair-8.json", "p3", (), "p3 has none"),
        ("sacrifice", "coauthors-14.json", "author", (), "hangs on one partner"),
        ("sacrifice", "runway.json", "glider", (), "hangs on one partner"),
        ("block", "pair-8.json", "p3", (), "needs a lower-bound game"),
        ("block", "lower-bound-20.json", "p20", (), "such as p1"),
        ("block", "lower-bound-20.json", "p1", [f"p{q}" for q in range(2, 12)], "needs a cheater"),
    ],
)
def test_a_game_without_the_structure_is_refused(adversary, name, victim, honest, message):
    with pytest.raises(BadInput, match=message):
        attacked(example(name), adversary, victim, 1, honest=honest)

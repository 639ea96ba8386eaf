import re

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.pair import Pair
from tests.support.memory import EXAMPLES, MemoryRun
from tests.support.network import cli


def played(strategy):
    return MemoryRun(Pair(4), Attack("own", victim="p1"), strategy=strategy, samples=2).finish()


def test_the_example_is_short_and_halves_the_victims_share():
    assert len((EXAMPLES / "own_adversary.py").read_text().splitlines()) < 30
    attack = Attack("examples.own_adversary:SecondChance", victim="p1")
    report = MemoryRun(Pair(8), attack, samples=1000, batch=500).finish().report()
    assert report.player("p1").share == pytest.approx(0.5, abs=0.1)


def broken(*arguments):
    return np.zeros(3).reshape(2)


@pytest.mark.parametrize("method", ["__init__", "abstain", "choose", "spoil", "withhold", "forge"])
def test_an_exception_is_reported_with_its_cause_and_line(method):
    def spoil(self, batch):
        return batch.due & (method == "forge")

    place = re.escape(f"{__file__}, line {broken.__code__.co_firstlineno + 1}")
    with pytest.raises(
        BadInput, match=rf"Mine\.{method}\(\) failed at {place}: ValueError: cannot"
    ):
        played(type("Mine", (Strategy,), {"spoil": spoil} | {method: broken}))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, r"must return an array of shape \(4, 1\), not NoneType"),
        (np.zeros(4), r"must return an array of shape \(4, 1\), not shape \(4,\)"),
        ([[1], [1, 0]], r"Mine\.withhold\(\) failed: ValueError"),
    ],
)
def test_a_wrong_answer_is_reported(answer, message):
    with pytest.raises(BadInput, match=message):
        played(type("Mine", (Strategy,), {"withhold": lambda self, rush: answer}))


def test_a_forgery_of_the_wrong_size_is_reported():
    class Short(Strategy):
        def spoil(self, batch):
            return batch.due

        def forge(self, phase, lane, record, honest):
            return b"short"

    with pytest.raises(BadInput, match=r"Short\.forge\(\) must return 32 bytes"):
        played(Short)


def test_a_strategy_cannot_withhold_for_an_honest_player():
    class Overreaching(Strategy):
        def withhold(self, rush):
            return np.ones_like(rush.own)

    report = played(Overreaching).report()
    assert (report.player("p1").withheld, report.violations) == (0, 6)


def test_a_failure_in_mid_run_ends_the_command_with_a_message(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from fairdraw import Strategy\n"
        "class Mine(Strategy):\n"
        "    def withhold(self, rush):\n"
        "        return 1 / 0\n"
    )
    cheaters = ("--adversary", "mine:Mine", "--victim", "p1")
    done = cli("run", EXAMPLES / "pair-8.json", "--samples", 5, *cheaters, status=2, cwd=tmp_path)
    assert "mine.py, line 4: ZeroDivisionError" in " ".join(done.stderr.split())


def test_a_misspelt_method_is_refused_and_a_helper_is_not():
    with pytest.raises(BadInput, match=r"Mine\.chose\(\) would never be called.* choose\(\)"):
        played(type("Mine", (Strategy,), {"chose": broken}))

    class Helped(Strategy):
        def spoiled(self, lanes):
            return lanes

        def withhold(self, rush):
            return np.array([self.spoiled(lanes) for lanes in rush.own])

    assert played(Helped).report().violations == 6


def test_under_seq_a_strategy_sees_who_is_placed_and_who_is_drawn():
    seen = []

    class Watching(Strategy):
        def withhold(self, rush):
            seen.append((rush.placed[:, 0].nonzero()[0].tolist(), rush.drawn[:, 0].argmax()))
            return np.zeros_like(rush.own)

    attack = Attack("own", victim="p1")
    run = MemoryRun(Pair(4), attack, strategy=Watching, protocol="seq", samples=1).finish()
    order = run.orders[0].tolist()
    assert seen == [(sorted(order[:step]), order[step]) for step in range(3)]
    with pytest.raises(BadInput, match=r"rush\.placed.* only under protocol='seq'"):
        played(Watching)

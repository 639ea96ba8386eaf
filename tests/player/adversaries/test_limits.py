"""Every adversary keeps to its coalition, its budget and its rate."""

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.roles.cheaters import descriptions
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.sampling.protocols import PROTOCOLS
from fairdraw_player.adversaries import ADVERSARIES
from tests.support.errors import refused
from tests.support.memory import MemoryRun

PAIRINGS = [
    (name, protocol)
    for name, strategy in ADVERSARIES.items()
    for protocol in strategy.protocols or PROTOCOLS
    if "fixed" in PROTOCOLS[protocol].rules
]
NEVER_VIOLATE = {"late", "constant"}


def attacked(name, protocol, strategy=None, **cast):
    game = LowerBound(4) if name == "block" else Pair(5)
    attack = Attack(name, victim="p1", **cast)
    sizes = {"samples": 90} | ({} if protocol == "seeded" else {"batch": 30})
    run = MemoryRun(game, attack, strategy=strategy, protocol=protocol, **sizes).finish()
    return np.hstack([batch.withheld for batch in run.batches])


@pytest.mark.parametrize(("name", "protocol"), PAIRINGS)
def test_budget_and_coalition(name, protocol):
    withheld = attacked(name, protocol, budget=3, honest=["p3"])
    assert withheld.sum() <= 3
    assert not withheld[[0, 2]].any()
    if protocol != "seeded":
        assert withheld.any() == (name not in NEVER_VIOLATE)
    assert not attacked(name, protocol, budget=0).any()


@pytest.mark.parametrize(("name", "protocol"), [pair for pair in PAIRINGS if pair[1] != "seeded"])
def test_rate_holds_for_every_prefix(name, protocol):
    so_far = attacked(name, protocol, rate="1/7").sum(axis=0).cumsum()
    assert (7 * so_far <= np.arange(1, 91)).all()
    assert so_far.any() == (name not in NEVER_VIOLATE)


def test_under_seeded_a_rate_allows_that_fraction_of_the_samples():
    assert attacked("garbage", "seeded", rate="1/40").sum() == 2


@pytest.mark.parametrize("protocol", ["naive", "seq"])
def test_values_that_cannot_be_opened_are_held_to_the_budget_too(protocol):
    class OutOfRange(Strategy):
        def choose(self, batch):
            return np.full((batch.players, batch.lanes, batch.layout.width), 200)

    assert attacked("own", protocol, OutOfRange, budget=8).sum() == 8


@pytest.mark.parametrize("name", sorted(set(ADVERSARIES) - {"greedy"}))
def test_only_greedy_takes_a_favourite(name):
    with refused("cannot --favour"):
        attacked(name, dict(reversed(PAIRINGS))[name], favour="p2")


def test_the_wrong_protocol_is_refused_with_the_right_one():
    with refused("use --protocol naive"):
        attacked("shift", "seq")


def test_each_has_a_line_of_its_own_in_the_list():
    lines = descriptions()
    assert len(set(lines.values())) == len(lines) > len(ADVERSARIES)
    assert all(line.endswith(".") for line in lines.values())

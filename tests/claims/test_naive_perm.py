import pytest

from fairdraw import Attack
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.reordered import in_order
from tests.support.memory import example
from tests.support.network import NetworkRun
from tests.support.samples import BY_CHANCE, assert_uniform, orders_of


@pytest.mark.parametrize("victim", range(8))
def test_with_no_limit_the_victim_is_first_in_every_sample(ledger, victim):
    names = ["p2", "p3", "p4", "p5", "p6", "p7", "p8"]
    names.insert(victim, "p1")
    game = in_order(example("pair-8.json"), names)
    run = NetworkRun(ledger, game, Attack("shift", victim="p1"), samples=100, batch=50).play()
    assert orders_of(run)[:, 0].tolist() == [victim] * 100
    share = run.report().player("p1")
    assert (share.share, share.exact, share.epsilon) == (0, 1, None)


@pytest.mark.parametrize(
    ("protocol", "attack"),
    [("naive", None), ("naive", Attack("constant", victim="p2")), ("seq", None)],
)
def test_without_violations_samples_are_uniform(ledger, protocol, attack):
    run = NetworkRun(ledger, Pair(4), attack, protocol=protocol, samples=4800, batch=2400).play()
    assert_uniform(orders_of(run))
    assert run.report().violations == 0


@pytest.mark.parametrize("adversary", ["copycat", "garbage"])
def test_copied_and_invalid_openings_are_recorded_and_bias_nothing(ledger, adversary):
    attack = Attack(adversary, victim="p2")
    run = NetworkRun(ledger, Pair(4), attack, samples=4800, batch=2400).play()
    assert_uniform(orders_of(run))
    report = run.report()
    assert report.player("p1").withheld == report.violations == 4800


@pytest.mark.parametrize("adversary", ["copycat", "garbage"])
def test_copied_and_invalid_openings_leave_the_promise_standing(ledger, adversary):
    attack = Attack(adversary, victim="p2", budget=60)
    terms = {"rule": "known", "budget": 60, "epsilon": "0.5", "delta": BY_CHANCE}
    report = NetworkRun(ledger, Pair(4), attack, **terms).play().report()
    assert report.violations == 60
    assert "p2" in report.guarantee.covers
    assert report.player("p2").share >= 1 - report.player("p2").epsilon >= 0.5

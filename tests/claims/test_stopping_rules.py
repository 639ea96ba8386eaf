"""In a pair game Γ is 2, and the victim's Shapley value is 1."""

import json
import math

import pytest

from fairdraw import Attack
from fairdraw_common.games.kinds.pair import Pair
from tests.support.memory import EXAMPLES
from tests.support.network import NetworkRun, cli
from tests.support.samples import BY_CHANCE

ATTACK_ON = {"naive": "shift", "seq": "sacrifice"}
RULES = {
    "fixed": {"samples": 1000},
    "honest": {},
    "known": {"budget": 40},
    "expected": {"budget": 250},
    "unknown": {},
    "adaptive": {},
}
both_protocols = pytest.mark.parametrize("protocol", ATTACK_ON)


def attacked(ledger, protocol, limit, **terms):
    attack = Attack(ATTACK_ON[protocol], victim="p1", **limit)
    terms = {"epsilon": "0.5", "delta": BY_CHANCE, "batch": 2000} | terms
    return NetworkRun(ledger, Pair(4), attack, protocol=protocol, **terms).play().report()


def assert_certified(report):
    victim = report.player("p1")
    assert victim.share >= 1 - victim.epsilon > 0


@both_protocols
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_keeps_its_promise_under_both_protocols(ledger, protocol, rule):
    budget = 0 if rule == "honest" else 40
    report = attacked(ledger, protocol, {"budget": budget}, rule=rule, **RULES[rule])
    assert (report.status, report.violations) == ("complete", budget)
    assert ("p1" in report.guarantee.covers) == (rule != "fixed")
    assert report.player("p1").epsilon <= 0.5
    assert_certified(report)


@both_protocols
def test_a_promise_is_dropped_once_its_budget_is_overspent(ledger, protocol):
    report = attacked(ledger, protocol, {"budget": 41}, rule="known", budget=40)
    assert (report.violations, report.guarantee.kind) == (41, "none")
    assert_certified(report)


@both_protocols
@pytest.mark.parametrize(
    ("terms", "violations", "stop"),
    [
        ({"samples": 10}, 3, 10),
        ({"rule": "honest"}, 0, 4),
        ({"rule": "known", "budget": 5}, 5, 23),
        ({"rule": "expected", "budget": 5}, 5, 12),
        ({"rule": "unknown"}, 25, 112),
        ({"rule": "adaptive"}, 5, 89),
    ],
)
def test_where_a_run_stops_does_not_depend_on_the_batch(ledger, protocol, terms, violations, stop):
    # A lone cheater spoils the same first samples, however they are batched.
    attack = Attack("garbage", victim="p1", honest=["p2"], budget=violations)
    terms = {"protocol": protocol, "epsilon": "0.9", "delta": "0.5"} | terms
    for batch in (1 if stop < 50 else 5, 13, 1000):
        report = NetworkRun(ledger, Pair(3), attack, batch=batch, **terms).play().report()
        assert (report.status, report.samples, report.violations) == ("complete", stop, violations)


@both_protocols
@pytest.mark.parametrize("budget", [50, 400])
def test_unknown_outlasts_a_finite_budget(ledger, protocol, budget):
    least = math.ceil(64 * math.log(128 / BY_CHANCE))
    report = attacked(ledger, protocol, {"budget": budget}, rule="unknown")
    assert (report.status, report.violations) == ("complete", budget)
    assert least <= report.samples == max(least, 8 * report.violated_samples)
    assert report.samples <= max(least, 8 * budget)
    assert (report.samples > least) == (budget == 400)
    assert "p1" in report.guarantee.covers
    assert_certified(report)


def test_unknown_against_no_limit_gives_up_and_promises_nothing():
    cheaters = ("--adversary", "shift", "--victim", "p1")
    terms = ("--epsilon", "0.5", "--max-samples", 900)
    done = cli("run", EXAMPLES / "pair-8.json", *cheaters, *terms, "--json", status=1)
    report = json.loads(done.stdout)
    victim = next(player for player in report["players"] if player["name"] == "p1")
    assert (report["status"], report["samples"]) == ("incomplete", 900)
    assert (report["guarantee"]["kind"], report["guarantee"]["covers"]) == ("none", [])
    assert (victim["share"], victim["epsilon"]) == (0, None)


@both_protocols
def test_unknown_against_endless_cheating_still_gives_a_true_certificate(ledger, protocol):
    report = attacked(ledger, protocol, {"rate": "0.2"}, rule="unknown", max_samples=3000)
    assert (report.status, report.samples, report.guarantee.kind) == ("incomplete", 3000, "none")
    assert report.player("p1").epsilon > 0.5
    assert_certified(report)


@both_protocols
@pytest.mark.parametrize(("rate", "promised"), [(0.05, 0.25), (0.1, 0.5), (0.2, None)])
def test_adaptive_promises_what_the_violation_rate_allows(ledger, protocol, rate, promised):
    report = attacked(ledger, protocol, {"rate": rate}, rule="adaptive", epsilon="0.25")
    # With no checkpoint passed there is no promise, which is the paper's ε̂ = 1.
    returned = report.guarantee.epsilon or 1
    assert report.guarantee.epsilon == promised
    assert returned <= max(0.25, 4 * rate * 2)
    assert report.player("p1").share >= 1 - returned

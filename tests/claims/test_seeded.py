"""The paper's co-authorship experiment, with one seed in place of 6,316 joint draws."""

import pytest

from fairdraw import Attack
from fairdraw.options.terms import Options
from fairdraw.terms.resolve import resolve
from tests.support.memory import example
from tests.support.network import NetworkRun

TERMS = {"gamma": "60/19", "epsilon": "0.1", "delta": "0.082085"}


@pytest.fixture(scope="module")
def game():
    return example("coauthors-100.json")


def test_two_rounds_where_the_paper_takes_twelve_thousand(ledger, game):
    report = NetworkRun(ledger, game, protocol="seeded", **TERMS).play().report()
    assert (report.status, report.samples, report.rounds) == ("complete", 4488, 2)
    assert "author" in report.guarantee.covers
    assert resolve(Options(rule="known", budget=100, **TERMS), game).samples == 6316


@pytest.mark.parametrize(("adversary", "fewest_rounds"), [("greedy", 2), ("garbage", 200)])
def test_ninety_nine_cheaters_with_no_limit_get_200_rounds(ledger, game, adversary, fewest_rounds):
    attack = Attack(adversary, victim="author")
    report = NetworkRun(ledger, game, attack, protocol="seeded", **TERMS).play().report()
    assert (report.status, report.samples) == ("complete", 4488)
    assert fewest_rounds <= report.rounds == 2 * (report.violations + 1) <= 200
    assert "author" in report.guarantee.covers
    # The promise may fail with a chance of δ, but a loss of 2ε with at most 100·exp(−28).
    assert report.player("author").share >= 0.8 * 38 / 15

import pytest

from fairdraw import Attack
from fairdraw.roles.cheaters import descriptions
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.pair import Pair
from tests.support.memory import example
from tests.support.network import SHORT_ROUND, NetworkRun
from tests.support.samples import likely_counts, orders_of

MISS_DEADLINES = {"crash", "late"}


def test_sacrifice_cuts_the_share_from_one_to_two_over_n(ledger):
    attack, terms = Attack("sacrifice", victim="p1"), {"samples": 2000, "batch": 2000}
    run = NetworkRun(ledger, example("pair-8.json"), attack, protocol="seq", **terms).play()
    fewest, most = likely_counts(2000, 1 / 8)
    assert 2 * fewest / 2000 <= run.report().player("p1").share <= 2 * most / 2000 < 0.35


@pytest.mark.parametrize("adversary", sorted(set(descriptions()) - {"shift"}))
def test_an_honest_player_is_among_the_last_k_with_a_chance_of_k_over_n(ledger, adversary):
    game = LowerBound(4) if adversary == "block" else Pair(4)
    deadlines = {"round_timeout": SHORT_ROUND, "patience": 1} if adversary in MISS_DEADLINES else {}
    attack, terms = Attack(adversary, victim="p1"), {"samples": 3000, "batch": 1000} | deadlines
    orders = orders_of(NetworkRun(ledger, game, attack, protocol="seq", **terms).play())
    for last in (1, 2, 3):
        assert (orders[:, -last:] == 0).sum() >= likely_counts(3000, last / 4)[0]


def test_block_takes_what_the_proof_says(ledger):
    # An opportunity has a chance of 1/6 at n = 4, and halves a sure gain: 5/12 falls to 4/12.
    attack, terms = Attack("block", victim="p1"), {"samples": 8000, "batch": 4000}
    report = NetworkRun(ledger, LowerBound(4), attack, protocol="seq", **terms).play().report()
    fewest, most = likely_counts(8000, 1 / 3)
    gains = round(report.player("p1").share / 2.4 * 8000)
    assert fewest <= gains <= most < likely_counts(8000, 5 / 12)[0]

import numpy as np
import pytest

from fairdraw import Attack
from fairdraw_common.chain.blocks import Block
from fairdraw_common.games.kinds.pair import Pair
from tests.support.network import SHORT_ROUND, NetworkRun
from tests.support.samples import batches_of, likely_counts


@pytest.mark.parametrize(("protocol", "adversary"), [("naive", "shift"), ("seq", "sacrifice")])
def test_perpetual_punishment_puts_violators_first_and_so_ends_an_attack(
    ledger, protocol, adversary
):
    attack, terms = Attack(adversary, victim="p1"), {"samples": 3000, "batch": 300}
    run = NetworkRun(ledger, Pair(5), attack, protocol=protocol, punish="perpetual", **terms).play()
    violators = np.zeros(5, dtype=bool)
    for batch in batches_of(run):
        assert (batch.orders(0, 300)[:, : violators.sum()] == np.flatnonzero(violators)).all()
        assert not batch.withheld[violators].any()
        violators |= batch.withheld.any(axis=1)
    assert violators[2:].all()
    # At most one batch for each cheater is attacked. Unpunished, the share would be 0 or 2/5.
    assert run.report().player("p1").share >= 2 * likely_counts(1800, 1 / 2)[0] / 3000 > 0.5


def test_a_silent_withholder_lets_the_deadline_pass_and_is_a_violator_all_the_same(ledger):
    # A violation costs a deadline, so the budget allows one. Shift finds a use for it.
    attack = Attack("shift", victim="p1", budget=1, silent=True)
    run = NetworkRun(ledger, Pair(4), attack, samples=40, batch=1, round_timeout=SHORT_ROUND).play()
    blocks = map(Block.decode, run.transcript.splitlines()[2:-1])
    (short,) = [block for block in blocks if len(block.entries) < 4]
    (silent,) = {0, 1, 2, 3} - {entry.player for entry in short.entries}
    report = run.report()
    assert short.kind == "open"
    assert report.violations == report.player(run.game.players[silent]).withheld == 1
    assert not any(player.absent for player in report.players)


@pytest.mark.parametrize(("adversary", "withheld", "absent"), [("late", 0, 5), ("crash", 5, 5)])
def test_cheaters_that_miss_deadlines_do_not_stop_the_run(ledger, adversary, withheld, absent):
    terms = {"samples": 20, "batch": 5, "round_timeout": SHORT_ROUND, "patience": 1}
    report = NetworkRun(ledger, Pair(4), Attack(adversary, victim="p1"), **terms).play().report()
    assert (report.status, report.samples) == ("complete", 20)
    counts = {player.name: (player.withheld, player.absent) for player in report.players}
    assert counts == {"p1": (0, 0)} | dict.fromkeys(["p2", "p3", "p4"], (withheld, absent))

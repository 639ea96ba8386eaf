"""Whatever the players and the ledger do, all agree on the samples."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw.options.attack import Attack
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.verifier import Verification
from tests.support.chaos import chaotic_run
from tests.support.memory import MemoryRun

GAME = Synergy("abc", [({0, 1}, 1), ({1, 2}, 1), ({0, 2}, 1)])


@st.composite
def runs(draw, protocol):
    players = draw(st.integers(1, 5))
    options = {"protocol": protocol, "epsilon": "0.9", "delta": "0.9", "bound": "tight"}
    rules = [{"samples": draw(st.integers(1, 9))}, {}]
    if protocol != "seeded":
        options["batch"] = draw(st.integers(3, 12))
        options["punish"] = draw(st.sampled_from(["transient", "perpetual"]))
        rules += [{"rule": "adaptive"}, {"rule": "honest"}]
        rules += [{"rule": rule, "budget": 1} for rule in ("known", "expected")]
    if options.get("punish") == "perpetual":
        values = [5 + mask.bit_count() ** 2 for mask in range(1 << players)]
    else:
        values = draw(st.lists(st.integers(-9, 9), min_size=1 << players, max_size=1 << players))
    return chaotic_run(
        Table("edcba"[:players], values),
        rate=draw(st.sampled_from([0.1, 0.5, 0, 1])),
        censoring=draw(st.sampled_from([0, 0.2, 0.7, 1])),
        close_at=draw(st.none() | st.integers(0, 12)),
        seed=draw(st.integers(0, 2**32)),
        **options | draw(st.sampled_from(rules)),
    )


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_arbitrary_misbehaviour(protocol, data):
    run = data.draw(runs(protocol))
    players = len(run.game.players)
    audit = Verification(run.terms, run.game)
    audited = [batch for line in run.lines[1:] if (batch := audit.add(line).finished)]
    orders = [o for batch in audited if batch.size for o in batch.orders(0, batch.size).tolist()]
    assert orders == (run.orders.tolist() if orders else [])
    assert all(sorted(order) == list(range(players)) for order in orders)
    for party in run.parties:
        assert (party.chain.head, party.machine.sampler.samples) == (run.chain.head, len(orders))
        assert party.machine.sampler.rule_met == audit.chain.machine.sampler.rule_met
    report = run.report()
    assert report == audit.result().report
    if orders:
        estimator = estimator_for(run.game, run.machine.sampler)
        for batch in audited:
            estimator.add(batch)
        assert sum(share.value for share in estimator.estimate().shares) == run.game.total
        assert sum(player.share for player in report.players) == pytest.approx(report.total)
    for name in report.guarantee.covers if report.guarantee.kind != "expected" else ():
        assert report.player(name).epsilon <= report.guarantee.epsilon + 1e-9


class SpoilsEveryFifth(Strategy):
    """Of the first 120 samples."""

    def spoil(self, batch):
        numbers = batch.first + np.arange(batch.lanes)
        spoiled = np.zeros((batch.players, batch.lanes), dtype=bool)
        spoiled[1] = (numbers % 5 == 0) & (numbers < 120)
        return spoiled


@pytest.mark.parametrize("protocol", ["naive", "seq"])
@pytest.mark.parametrize(
    ("options", "stop"),
    [
        ({"rule": "unknown"}, 192),
        ({"rule": "unknown", "max_samples": 150}, 150),
        ({"rule": "adaptive", "epsilon": "0.1"}, 83),
        ({"rule": "known", "budget": 2}, 29),
    ],
)
def test_where_a_run_stops_does_not_depend_on_the_batch(protocol, options, stop):
    options = {"protocol": protocol, "epsilon": "0.5", "delta": "0.15", "bound": "tight"} | options
    attack = Attack("", victim="a")
    for batch in (1, 7, 1000):
        run = MemoryRun(GAME, attack, strategy=SpoilsEveryFifth, batch=batch, **options).finish()
        assert len(run.orders) == stop
        assert run.machine.sampler.rule_met == ("max_samples" not in options)


@pytest.mark.parametrize("protocol", ["naive", "seq"])
@pytest.mark.parametrize("samples", [1, 7, 10])
def test_exactly_the_samples_asked_for(protocol, samples):
    run = MemoryRun(GAME, protocol=protocol, samples=samples, batch=4).finish()
    assert len(run.orders) == run.report().samples == samples


@pytest.mark.parametrize("players", [255, 256, 257])
def test_where_an_index_outgrows_a_byte(players):
    game = Synergy([f"p{number}" for number in range(players)], [({0, 1}, 1)])
    run = chaotic_run(game, rate=0.02, samples=2, batch=2)
    assert (np.sort(run.orders) == np.arange(players)).all()
    assert 0 < np.count_nonzero(run.batches[0].withheld) < players // 2
    assert not run.batches[0].withheld[0].any()

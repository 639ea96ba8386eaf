"""A batch gives no order until it has drawn one."""

import pytest

from tests.common.results.stratified import games
from tests.support.scripted import BINDING, ScriptedRun


@pytest.mark.parametrize("terms", [{}, {"protocol": "seq"}, {"protocol": "seeded"}, BINDING])
def test_an_unfinished_batch_has_no_orders(terms):
    run = ScriptedRun(games.dominant(4), **terms).step()
    while batch := run.chain.machine.sampler.batch:
        with pytest.raises(ValueError, match="not finished"):
            batch.orders(0, 1)
        placed = batch.settled(0)
        assert len(placed) == len(run.openings)
        run.step().step()
    [order] = run.batches[0].orders(0, 1).tolist()
    assert (sorted(order), order[: len(placed)]) == ([0, 1, 2, 3], placed)

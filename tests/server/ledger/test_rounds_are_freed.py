"""A round holds megabytes, so it must go when it is over, and not wait for the cycle collector."""

import asyncio
import gc
import weakref

import pytest

from fairdraw_common.games.kinds.pair import Pair
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_server.ledger.round import Round
from tests.support.memory import MemoryRun


@pytest.fixture(autouse=True)
def no_cycle_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("protocol", ["naive", "seq"])
def test_finished_batches_are_freed(protocol):
    run = MemoryRun(Pair(3), protocol=protocol, samples=10, batch=2)
    while len(run.batches) < 3:
        run.step()
    finished = [weakref.ref(batch) for batch in run.batches]
    run.batches.clear()
    assert [batch() for batch in finished] == [None] * 3


@pytest.mark.parametrize("loop", [asyncio.run, run_to_end])
@pytest.mark.parametrize("awaited", [(), (0,)], ids=["complete", "timed out"])
def test_a_closed_round_is_freed(awaited, loop):
    async def close_a_round():
        current = Round(MemoryRun(Pair(3), samples=1).machine, awaited)
        await current.wait(0.01)
        closed.append(weakref.ref(current))

    closed = []
    loop(close_a_round())
    assert closed[0]() is None

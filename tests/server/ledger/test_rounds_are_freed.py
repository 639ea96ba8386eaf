"""A round holds megabytes, so it must go when it is over, and not wait for the cycle collector."""

import asyncio
import gc
import weakref
from contextlib import closing

import pytest

from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_server.ledger.ledger import Ledger
from fairdraw_server.ledger.storage import open_store
from tests.support.memory import MemoryRun, make_header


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


class Idler:
    """A connection that answers pings, and never posts."""

    live = False

    def __init__(self, conductor, players):
        self._conductor, self.players = conductor, players
        self.woken = asyncio.Event()

    def wake(self):
        self.woken.set()

    def ping(self):
        self._conductor.hear(self)


@pytest.mark.parametrize("loop", [asyncio.run, run_to_end])
@pytest.mark.parametrize("joining", [(0, 1, 2), (0,)], ids=["complete", "timed out"])
def test_a_closed_round_is_freed(joining, loop, tmp_path):
    async def close_a_round(ledger):
        keys = [SigningKey.generate() for _ in range(3)]
        header = make_header(Pair(3), keys, ledger.key.public, samples=1, join_timeout=0.01)
        conductor = ledger.conductors[(await ledger.create(header)).id]
        first, link = weakref.ref(conductor.round), Idler(conductor, joining)
        conductor.attach(link)
        await link.woken.wait()
        ledger.stop()
        assert (conductor.round.height, first()) == (1, None)

    with closing(open_store(str(tmp_path / "ledger.db"))) as store:
        loop(close_a_round(Ledger(store)))

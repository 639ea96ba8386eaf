"""The rules of taking turns, and the limits that are too large to reach over a socket."""

import asyncio
import io
import threading
import time
from types import SimpleNamespace

import pytest

from fairdraw_common.errors import ConnectionLost
from fairdraw_server.evaluator.work import arrivals, uploads
from fairdraw_server.evaluator.work.following import Follower
from fairdraw_server.evaluator.work.jobs import give_way
from fairdraw_server.evaluator.work.turns import Turns
from fairdraw_server.http.errors import Refused
from tests.support.memory import MemoryRun
from tests.support.network import PATIENCE, until


@pytest.fixture
def turns():
    turns = Turns("testing", 2, kept_seconds=PATIENCE)
    yield turns
    turns.close()


def awaited(turns, work):
    job = turns.start(work)
    job.count_waiters(+1)
    return job


def endless(job):
    while True:
        time.sleep(0.001)
        give_way()


def sender(*chunks, then_stalls=False):
    async def stream():
        for chunk in chunks:
            yield chunk
        if then_stalls:
            await asyncio.Event().wait()

    return SimpleNamespace(headers={}, stream=stream, receive=asyncio.Event().wait)


def test_the_job_that_has_had_the_most_time_makes_room(turns):
    old = awaited(turns, endless)
    until(lambda: old.served > 0.3)
    young = awaited(turns, endless)
    assert awaited(turns, lambda job: 7).outcome.result(PATIENCE) == 7
    assert old.outcome.exception(0).code == "busy"
    assert not young.outcome.done()


def test_a_job_that_never_gives_way_holds_nobody_up_and_its_like_cannot_pile_up(turns):
    release, running = threading.Event(), threading.Semaphore(0)

    def stuck(job):
        running.release()
        release.wait()

    try:
        for _ in range(4):
            awaited(turns, stuck)
            assert running.acquire(timeout=PATIENCE)
        with pytest.raises(Refused, match="busy testing"):
            turns.start(stuck)
    finally:
        release.set()


def test_a_paused_job_goes_on_from_where_it_was(turns):
    def work(job):
        job.count_waiters(-1)
        job.rest(0)
        return job.waiters

    job = awaited(turns, work)
    until(lambda: job.queued and not job.waiters)
    job.count_waiters(+1)
    assert job.outcome.result(PATIENCE) == 1


def test_a_reader_that_the_ledger_dropped_goes_on_where_it_was(turns, trio):
    run = MemoryRun(trio, samples=3, batch=1).finish()

    def lines(run_id, start):
        yield from run.lines[start : start + 2]
        if start + 2 < len(run.lines):
            raise ConnectionLost("dropped")

    ledger = SimpleNamespace(lines=lines)
    job = awaited(turns, lambda job: b"".join(Follower(ledger, run.terms.run).chunks(job)))
    assert job.outcome.result(PATIENCE) == run.transcript


def test_an_upload_is_limited_by_the_time_that_it_takes(trio, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_CPU_SECONDS", 0.1)
    run = MemoryRun(trio, protocol="seeded", samples=66_000_000).finish()
    with pytest.raises(Refused, match="takes too long"):
        asyncio.run(uploads.Uploads(verify_folder=None).verify(sender(run.transcript), None))


def test_the_largest_arrival_makes_room_on_disk(monkeypatch):
    monkeypatch.setattr(arrivals, "MAX_ARRIVING_BYTES", 100)

    async def both():
        door = arrivals.Arrivals()
        senders = sender(bytes(90), then_stalls=True), sender(bytes(20))
        receiving = (door.receive(one, io.BytesIO(), 100) for one in senders)
        return await asyncio.gather(*receiving, return_exceptions=True)

    large, small = asyncio.run(both())
    assert (large.code, small) == ("busy", None)

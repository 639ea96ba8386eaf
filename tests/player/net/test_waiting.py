"""A player that waits: for a ledger that is down, and until it is interrupted."""

import asyncio
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from fairdraw_common.errors import ConnectionLost, NotFound
from fairdraw_player.net.address import LedgerAddress
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.rest import Rest
from tests.support.network import PATIENCE, NetworkRun, until
from tests.support.relay import Relay


def test_the_terms_are_waited_for_as_long_as_asked(ledger, trio, caplog):
    run = NetworkRun(ledger, trio, samples=1)
    with ThreadPoolExecutor() as threads, Relay(ledger) as relay:
        rest = Rest(LedgerAddress(relay.url))
        relay.cut()
        asking = threads.submit(rest.header, run.terms.run, give_up_after=PATIENCE)
        until(lambda: "trying again" in caplog.text)
        began = time.monotonic()
        with pytest.raises(ConnectionLost, match="gave up on the ledger"):
            rest.header(run.terms.run, give_up_after=0.5)
        assert time.monotonic() - began >= 0.5
        relay.mend()
        assert asking.result(PATIENCE).terms == run.terms
        with pytest.raises(NotFound):
            rest.header(bytes(32), give_up_after=PATIENCE)


def test_a_second_interrupt_does_not_break_into_the_tidying_up():
    tidied = []

    async def work():
        try:
            await asyncio.sleep(0.1)
            os.kill(os.getpid(), signal.SIGINT)
            await asyncio.Event().wait()
        finally:
            os.kill(os.getpid(), signal.SIGINT)
            await asyncio.sleep(0.3)
            tidied.append(True)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_to_end(work())
    finally:
        signal.signal(signal.SIGINT, previous)
    assert tidied

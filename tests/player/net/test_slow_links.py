"""Bytes that move are liveness, at both ends. The ledger's own timeouts are scaled down here."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from fairdraw_server.http.guards import SMALL_FRAMES_A_SECOND
from tests.support.network import PATIENCE, SCALE, LedgerService, NetworkRun, until
from tests.support.relay import Relay
from tests.support.seat import Seat

HASTE = f"""
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol as Ws
import fairdraw_server.http.websocket

fairdraw_server.http.websocket.STALL_SECONDS = {SCALE}
begin = Ws.__init__

def hasty_close(self, *arguments, **settings):
    begin(self, *arguments, **settings)
    self.close_timeout = 0.2

Ws.__init__ = hasty_close
"""


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hasty")
    (folder / "sitecustomize.py").write_text(HASTE)
    path = os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])
    ledger = LedgerService(folder).start(env=os.environ | {"PYTHONPATH": path})
    yield ledger
    ledger.kill()


@pytest.mark.parametrize("direction", ["down", "up"])
def test_a_slow_player_keeps_its_connection(direction, hasty, trio, monkeypatch):
    """A block, or its own entry, takes longer than any ping would be waited for."""
    monkeypatch.setattr("fairdraw_player.net.websocket._SLOWEST_PINGS", SCALE / 2)
    run = NetworkRun(hasty, trio, samples=1000, batch=1000)
    rate = {"down": 85_000, "up": 28_000}[direction]
    with Relay(hasty, **{direction: int(rate / SCALE)}) as slow:
        run.play(run.party(0), run.party(1), run.party(2), through=slow)
    assert slow.connections == 3
    run.assert_nobody_charged()


def test_answers_to_pings_that_come_all_at_once_are_no_flood(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1, round_timeout=0.001)
    with Relay(ledger) as relay:
        run.invitation = relay.invitation(run)
        seat = Seat(run, 0)
        relay.freeze()
        time.sleep(0.12 * SMALL_FRAMES_A_SECOND)  # The ledger pings ten times a second.
        relay.mend()
        until(lambda: not (status := run.status).paused or not status.joined)
        assert seat.socket.ping().wait(PATIENCE)
        assert run.status.joined == ("p1",)


def test_the_ledger_drops_a_player_from_which_no_byte_comes(hasty, trio):
    run = NetworkRun(hasty, trio, samples=1, round_timeout=0.5)
    with Relay(hasty) as relay:
        run.invitation = relay.invitation(run)
        seat = Seat(run, 0)
        relay.freeze()
        assert run.status.joined == ("p1",)
        until(lambda: not run.status.joined)
    seat.socket.close()


def test_a_player_leaves_a_ledger_from_which_no_byte_comes(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1, round_timeout=1)
    with ThreadPoolExecutor() as threads, Relay(ledger) as relay:
        playing = threads.submit(run.play, run.party(0), through=relay)
        until(lambda: run.status.joined)
        relay.freeze()
        until(lambda: relay.connections > 1)
        relay.mend()
        until(lambda: not run.status.paused)
        run.ledger.rest.cancel(run.terms.run)
        playing.result(PATIENCE)

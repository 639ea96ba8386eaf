"""Clients that flood, stall and send too much get a quick refusal, and hold up nobody."""

import resource
from contextlib import ExitStack, suppress

import pytest
from websockets.exceptions import ConnectionClosed

from fairdraw_common.limits import MAX_ENTRY_BYTES, MAX_HEADER_BYTES
from fairdraw_server.ledger.connection import MAX_STRANGERS, SPARE_MESSAGES_A_SECOND
from tests.support.network import LedgerService, NetworkRun, until
from tests.support.raw import call, read_until_dropped, upgrade_request
from tests.support.seat import Seat, dial, play_out, receive, refusal_on, seated


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (b"binary", "text frames"),
        ("not JSON", "Invalid JSON"),
        ("[" * 200, "JSON"),
        ('{"type":"entry","round":NaN}', "round"),
        ("x" * 5000, "has at most"),
    ],
    ids=["binary", "text", "nested", "nan", "long"],
)
def test_nonsense_is_refused_with_its_cause(message, reason, ledger, trio):
    seat = Seat(NetworkRun(ledger, trio, samples=1), 0)
    seat.socket.send(message)
    assert reason in refusal_on(seat.socket).reason


def test_an_oversized_frame_is_refused_unread(ledger, trio):
    with call(ledger, upgrade_request(NetworkRun(ledger, trio, samples=1))) as connection:
        assert b" 101 " in connection.recv(1 << 16)
        connection.sendall(b"\x81\xff" + (MAX_ENTRY_BYTES + 1).to_bytes(8, "big") + bytes(4))
        assert (1009).to_bytes(2, "big") in read_until_dropped(connection)


def test_an_oversized_body_is_refused_unread(ledger):
    head = (
        f"POST /v1/runs HTTP/1.1\r\nHost: ledger\r\nAuthorization: Bearer {ledger.token}\r\n"
        f"Content-Length: {MAX_HEADER_BYTES + 1}\r\nConnection: close\r\n\r\n"
    )
    with call(ledger, head) as connection:
        assert b'"code":"too-large"' in read_until_dropped(connection)


def test_a_flood_of_entries_is_cut_off(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    honest, flooder = seated(run, (0,), (1, 2))
    (message, _) = flooder.party.posts()
    with suppress(ConnectionClosed):
        for _ in range(3 * SPARE_MESSAGES_A_SECOND):
            flooder.send(message)
        # Writing to a closed connection can lose its last words.
        assert refusal_on(flooder.socket).reason == "too many messages"
    until(lambda: run.status.joined == ("p1",))
    flooder.connect()
    play_out(honest, flooder)
    assert run.report().violations == 0


def test_a_flood_of_pings_is_cut_off(ledger, trio):
    with call(ledger, upgrade_request(NetworkRun(ledger, trio, samples=1))) as connection:
        assert b" 101 " in connection.recv(1 << 16)
        with suppress(ConnectionError):
            connection.sendall(b"\x89\x80\0\0\0\0" * 10_000)
        assert read_until_dropped(connection).count(b"\x8a\0") < 100


def test_a_reader_that_does_not_read_holds_up_nobody_and_no_queue_grows(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        warm_up = NetworkRun(ledger, trio, samples=20_000, batch=5000).play()
        run = NetworkRun(ledger, trio, samples=300_000, batch=5000).play()
        before = ledger.metric("process_resident_memory_bytes")
        with ExitStack() as stack:
            for _ in range(10):
                stack.callback(Seat(run, 0).socket.close_socket)
                request = f"GET {run.invitation.path}/transcript HTTP/1.1\r\nHost: ledger\r\n\r\n"
                stack.enter_context(call(ledger, request)).recv(1)
            assert NetworkRun(ledger, trio, samples=20, batch=1).play().report().violations == 0
            grown = ledger.metric("process_resident_memory_bytes") - before
        # Each of the 20 asked for 15 times this.
        assert grown < 20 * 3 * len(warm_up.transcript)


def test_connections_that_never_ask_or_never_prove_a_key_are_dropped(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    with call(ledger) as silent, call(ledger, "GET /healthz HTT") as slow, dial(run) as stranger:
        receive(stranger)
        assert refusal_on(stranger).reason == "no key was proved in time"
        assert read_until_dropped(silent) == read_until_dropped(slow) == b""


def test_a_crowd_of_strangers_cannot_lock_a_player_out(trio, tmp_path):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < 2 * MAX_STRANGERS:
        pytest.skip("this process may not open enough sockets")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2 * MAX_STRANGERS), hard))
    with LedgerService(tmp_path) as ledger, ExitStack() as stack:
        run = NetworkRun(ledger, trio, samples=5)
        for _ in range(MAX_STRANGERS + 10):
            stack.enter_context(call(ledger, upgrade_request(run))).recv(1)
        assert ledger.metric("fairdraw_refusals_total") >= 9
        assert run.play().report().status == "complete"

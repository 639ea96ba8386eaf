"""Ways to abuse the trial's own ledger. Each goes on for ever, and dials again when dropped."""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from websockets.exceptions import WebSocketException

from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.limits import MAX_ENTRY_BYTES
from tests.support.network import LedgerService, NetworkRun
from tests.support.raw import call, read_until_dropped, upgrade_request
from tests.support.seat import Seat, seated

_HOLD_SECONDS = 5


class Hostile:
    def __init__(self, ledger: LedgerService) -> None:
        logging.getLogger("websockets.client").disabled = True  # It reports each rude goodbye.
        self._ledger = ledger
        self._large = NetworkRun(ledger, Pair(3), samples=200_000, batch=5000).play()
        self._own = NetworkRun(ledger, Pair(3), samples=1, round_timeout=3600)
        self._member, self._idle_members = seated(self._own, (0,), (1, 2))

    def abuses(self) -> list[Callable[[], None]]:
        return [
            self.entry_floods,
            self.ping_floods,
            self.request_floods,
            self.oversized_messages,
            self.unfinished_messages,
            self.silent_connections,
            self.readers_that_stall,
        ]

    def entry_floods(self) -> None:
        """From a player that has proved its key."""
        self._member.connect()
        while True:
            self._member.post()

    def ping_floods(self) -> None:
        self._send_frames(b"\x89\x80\0\0\0\0" * 10_000)

    def request_floods(self) -> None:
        head = f"GET {self._large.invitation.path}/blocks HTTP/1.1\r\nHost: ledger\r\n"
        with call(self._ledger, f"{head}\r\n" * 20 + f"{head}Connection: close\r\n\r\n") as line:
            while line.recv(1 << 20):
                pass

    def oversized_messages(self) -> None:
        self._send_frames(_frame_head(2 * MAX_ENTRY_BYTES) + bytes(2 * MAX_ENTRY_BYTES))

    def unfinished_messages(self) -> None:
        """Each is just within the limit, and its last byte never comes."""
        with ExitStack() as lines:
            for _ in range(20):
                line = lines.enter_context(call(self._ledger, upgrade_request(self._own)))
                line.recv(1 << 16)
                line.sendall(_frame_head(MAX_ENTRY_BYTES) + bytes(MAX_ENTRY_BYTES - 1))
            time.sleep(_HOLD_SECONDS)

    def silent_connections(self) -> None:
        with ExitStack() as lines:
            for text in ["", "GET /healthz HTT", upgrade_request(self._own)] * 100:
                lines.enter_context(call(self._ledger, text))
            time.sleep(_HOLD_SECONDS)

    def readers_that_stall(self) -> None:
        request = f"GET {self._large.invitation.path}/transcript HTTP/1.1\r\nHost: ledger\r\n\r\n"
        with ExitStack() as lines:
            for _ in range(10):
                lines.enter_context(call(self._ledger, request))
                lines.callback(Seat(self._large, 0).socket.close_socket)
            time.sleep(_HOLD_SECONDS)

    def _send_frames(self, frames: bytes) -> None:
        with call(self._ledger, upgrade_request(self._own)) as line:
            line.recv(1 << 16)
            line.sendall(frames)
            read_until_dropped(line)


def keep_up(abuse: Callable[[], None], count: Callable[[str], None]) -> None:
    while True:
        with suppress(OSError, WebSocketException):
            abuse()
        count(abuse.__name__)


def _frame_head(length: int) -> bytes:
    return b"\x81\xff" + length.to_bytes(8, "big") + bytes(4)

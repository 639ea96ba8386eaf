"""A websocket as its application needs to see it: bytes that move show that the peer is there.

A ping queues behind whatever was sent before it, so on a slow link its answer comes too late to
judge by.
"""

import asyncio
import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.http11 import Request
from websockets.protocol import State

STALL_SECONDS = 60.0
"""How long a connection may go with no byte moving."""
_CHECKS_A_STALL = 3
_MOST_FRAMES_DUE = 1000
_EXTENSION = "fairdraw.websocket"
_LINGER_SECONDS = 24 * 3600.0


class WatchedWebSocket(WebSocketsSansIOProtocol):
    """A websocket that is dropped after `STALL_SECONDS`, unless it is admitted and bytes move."""

    on_bytes: Callable[[], None] | None = None
    frames_due = 0
    """How many pongs and pings the peer may send at once, as it does after a slow upload."""
    _admitted: ClassVar[dict[Hashable, "WatchedWebSocket"]] = {}
    _owner: Hashable = None
    _quiet_checks_allowed = _quiet_checks = _unsent = 0

    @staticmethod
    def of(scope: Mapping[str, Any]) -> "WatchedWebSocket":
        """The socket that serves an application's request."""
        socket: WatchedWebSocket = scope["extensions"][_EXTENSION]
        return socket

    def admit(self, owner: Hashable, seconds: float) -> None:
        """Allow silences of so many seconds. An owner's earlier socket is admitted no longer."""
        if self.disconnected:
            return
        self._owner, self._admitted[owner] = owner, self
        self._quiet_checks_allowed = math.ceil(_CHECKS_A_STALL * seconds / STALL_SECONDS)
        # Closing the socket would discard the last blocks on their way to a slow reader.
        self.close_timeout = _LINGER_SECONDS

    def ping(self) -> None:
        if self.conn.state is State.OPEN and self._can_write():
            self.frames_due = min(_MOST_FRAMES_DUE, self.frames_due + 2)
            self.conn.send_ping(b"")
            self.transport.write(b"".join(self.conn.data_to_send()))

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._check_later()

    def handle_connect(self, event: Request) -> None:
        super().handle_connect(event)
        if not self.close_sent:
            self.scope["extensions"][_EXTENSION] = self  # type: ignore[assignment]

    def data_received(self, data: bytes) -> None:
        if self._is_admitted():
            self._quiet_checks = 0
        if self.on_bytes:
            self.on_bytes()
        super().data_received(data)

    def handle_ping(self) -> None:
        if self._can_write():
            super().handle_ping()
        else:
            self.conn.data_to_send()  # Answers must not pile up for a peer that does not read.

    def connection_lost(self, exc: Exception | None) -> None:
        self._watch.cancel()
        if self._is_admitted():
            del self._admitted[self._owner]
        super().connection_lost(exc)

    def _can_write(self) -> bool:
        return self.writable.is_set() and not self.transport.is_closing()

    def _is_admitted(self) -> bool:
        return self._admitted.get(self._owner) is self

    def _check_later(self) -> None:
        self._watch = self.loop.call_later(STALL_SECONDS / _CHECKS_A_STALL, self._check)

    def _check(self) -> None:
        before, self._unsent = self._unsent, self.transport.get_write_buffer_size()
        allowed = _CHECKS_A_STALL
        if self._is_admitted():
            allowed = max(allowed, self._quiet_checks_allowed)
            if self._unsent < before:
                self._quiet_checks = 0
            self.ping()
        self._quiet_checks += 1
        if self._quiet_checks > allowed:
            self.transport.abort()
        else:
            self._check_later()

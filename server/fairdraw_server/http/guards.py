"""Limits on connections, which uvicorn does not set and an application cannot see.

Where there are too many of some kind, the oldest makes room. Refusing the newest instead would let
idle connections lock a returning player out.
"""

import asyncio
import math
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

from uvicorn.protocols.http.h11_impl import H11Protocol
from websockets.frames import Frame

from fairdraw_server.http.websocket import STALL_SECONDS, WatchedWebSocket

IDLE_SECONDS = 10.0
"""How long a request's head may take to arrive in full."""
MAX_IDLE = 2048
MAX_STALLED = 128
_SLOWEST_READ_SECONDS = 3600.0
SMALL_FRAMES_A_SECOND = 50
_SMALL_FRAME_BYTES = 125
_SLICE_BYTES = 1 << 14

Evict = Callable[[], None]


class BoundedSet:
    """Holds at most so many connections, each for at most so long.

    A connection is given as the function that closes it, which is called to evict it.
    """

    def __init__(self, most: int, seconds: float) -> None:
        self._most = most
        self._seconds = seconds
        self._timers: dict[Evict, asyncio.TimerHandle] = {}

    def add(self, member: Evict) -> None:
        self.discard(member)
        if len(self._timers) >= self._most:
            self._evict(next(iter(self._timers)))
        loop = asyncio.get_running_loop()
        self._timers[member] = loop.call_later(self._seconds, self._evict, member)

    def discard(self, member: Evict) -> None:
        if timer := self._timers.pop(member, None):
            timer.cancel()

    def _evict(self, member: Evict) -> None:
        self.discard(member)
        member()


class TokenBucket:
    """Allows a burst, and after it so much a second."""

    def __init__(self, burst: int, rate: float) -> None:
        self._burst, self._rate = burst, rate
        self._tokens, self._counted_at = float(burst), time.monotonic()

    def take(self, tokens: int, *, earned: int = 0) -> bool:
        """Spend tokens, and say whether there were enough. `earned` are added first."""
        then, self._counted_at = self._counted_at, time.monotonic()
        refilled = self._tokens + earned + self._rate * (self._counted_at - then)
        self._tokens = min(self._burst, refilled) - tokens
        return self._tokens >= 0


class GuardedHttp(H11Protocol):
    """Drops a client that is slow to ask, or does not read the answer."""

    _idle = BoundedSet(MAX_IDLE, IDLE_SECONDS)
    _stalled = BoundedSet(MAX_STALLED, _SLOWEST_READ_SECONDS)
    _watch: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._idle.add(self._drop_if_idle)

    def on_response_complete(self) -> None:
        self._idle.add(self._drop_if_idle)
        super().on_response_complete()

    def handle_websocket_upgrade(self, event: Any) -> None:
        self._forget()
        super().handle_websocket_upgrade(event)

    def pause_writing(self) -> None:
        self._stalled.add(self._drop)
        self._drop_unless_read(math.inf)
        super().pause_writing()

    def resume_writing(self) -> None:
        self._end_stall()
        super().resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        self._forget()
        super().connection_lost(exc)

    def _drop_if_idle(self) -> None:
        answering = self.cycle is not None and not self.cycle.response_complete
        if not (answering or self.flow.write_paused):
            self._drop()

    def _drop_unless_read(self, unsent_before: float) -> None:
        if (unsent := self.transport.get_write_buffer_size()) < unsent_before:
            self._watch = self.loop.call_later(STALL_SECONDS, self._drop_unless_read, unsent)
        else:
            self._drop()

    def _drop(self) -> None:
        self.transport.abort()

    def _forget(self) -> None:
        self._idle.discard(self._drop_if_idle)
        self._end_stall()

    def _end_stall(self) -> None:
        self._stalled.discard(self._drop)
        if self._watch:
            self._watch.cancel()


class GuardedWebSocket(WatchedWebSocket):
    """Drops a client that floods with frames which never reach the application.

    Those are pings, pongs, tiny fragments, and anything after a refusal. No real message is tiny.
    """

    @cached_property
    def _idle_frames(self) -> TokenBucket:
        return TokenBucket(SMALL_FRAMES_A_SECOND, SMALL_FRAMES_A_SECOND)

    def data_received(self, data: bytes) -> None:
        # One read can hold 40,000 frames, which would take a third of a second to parse.
        for start in range(0, len(data), _SLICE_BYTES):
            if not self.transport.is_closing():
                super().data_received(data[start : start + _SLICE_BYTES])

    def handle_events(self) -> None:
        idle_frames = sum(
            self.close_sent or len(event.data) <= _SMALL_FRAME_BYTES
            for event in self.conn.events
            if isinstance(event, Frame)
        )
        due = min(idle_frames, self.frames_due)
        self.frames_due -= due
        if idle_frames > due and not self._idle_frames.take(idle_frames - due):
            self.transport.abort()
        else:
            super().handle_events()

"""Conducts a run whose players come one at a time, and leave again.

An entry is stored before it is acknowledged or relayed, since its sender will not be there to send
it again. A round closes when everyone due has posted, or when its `RoundClock` runs out.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress

from fairdraw_common.api.websocket import Post
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.conductor import Conductor, Link, Waiting
from fairdraw_server.ledger.metrics import Metrics
from fairdraw_server.ledger.storage.store import StorageFailure

_TICKS_A_ROUND = 20
_SLOWEST_TICKS = 60.0


class RoundClock:
    """It must be ticked every `interval`. A longer gap is an outage, and extends the deadline."""

    def __init__(
        self, timeout: float, elapsed: float = 0, now: Callable[[], float] = time.monotonic
    ) -> None:
        self.interval = min(_SLOWEST_TICKS, timeout / _TICKS_A_ROUND)
        self.elapsed = elapsed
        """Up to the last tick. It is what must be stored."""
        self._timeout = timeout
        self._now = now
        self._ticked_at = now()

    @property
    def left(self) -> float:
        return self._timeout - self.elapsed - self._since_tick

    def tick(self) -> None:
        self.elapsed, self._ticked_at = self.elapsed + self._since_tick, self._now()

    @property
    def _since_tick(self) -> float:
        return min(self._now() - self._ticked_at, 2 * self.interval)


def has_started(height: int, posted: int, players: int) -> bool:
    """With a round's first entry, so that nobody can close it by posting late.

    The first round waits for most players, so that an organiser who sits on the invitations cannot
    draw alone.
    """
    return 2 * posted > players if height == 1 else posted > 0


class AsyncConductor(Conductor):
    """Takes up the open round where the store has it."""

    def __init__(self, run: ArchivedRun, key: SigningKey, metrics: Metrics) -> None:
        self._timeout = run.terms.parameters.round_timeout_ms / 1000
        self._storing = asyncio.Lock()
        super().__init__(run, key, metrics)
        messages, elapsed = run.open_round(self.round.height)
        for message in messages:
            self._take(Post.decode(message), message.decode())
        self._start_clock_if_due(elapsed)

    @property
    def waiting(self) -> Waiting:
        awaited = self.round.due - self.round.entries.keys()
        return Waiting(awaited, deadline=time.time() + self._clock.left if self._clock else None)

    async def post(self, link: Link, post: Post, message: str) -> None:
        # A sender that hangs up meanwhile must not leave its entry in the store alone.
        await asyncio.shield(self._store(post, message))
        taken = self.round.entries.get(post.entry.player) == post.entry
        # After a round's last entry the block comes at once, and says more.
        if taken and self.round.is_open and self.waiting.awaited:
            link.acknowledge(message)

    async def _store(self, post: Post, message: str) -> None:
        async with self._storing:
            if self.halted or not self._is_new(post):
                return
            try:
                await asyncio.to_thread(
                    self.run.keep_entry, post.round, post.entry.player, message.encode()
                )
            except StorageFailure as failure:
                self.halt(str(failure))
                return
            self._take(post, message)
            self._start_clock_if_due()
            self._news.set()

    async def _wait_for_round(self) -> None:
        while True:
            self._news.clear()
            async with self._storing:
                expired = self._clock is not None and self._clock.left <= 0
                if self.halted:
                    raise StorageFailure(self.halted)
                if self._cancelled or expired or not self.waiting.awaited:
                    self.round.is_open = False
                    return
            clock = self._clock
            with suppress(TimeoutError):
                async with asyncio.timeout(min(clock.interval, clock.left) if clock else None):
                    await self._news.wait()
            if clock:
                clock.tick()
                await asyncio.to_thread(self.run.keep_clock, self.round.height, clock.elapsed)

    def _why_not_abandoned(self) -> str | None:
        """A round whose clock runs will end by itself."""
        needed = max(self._timeout, self.terms.parameters.join_timeout_ms / 1000)
        if self._clock is None and time.monotonic() - self._opened_at >= needed:
            return None
        return f"have a round in which nobody posts for {needed:,g} s"

    def _open_round(self) -> None:
        super()._open_round()
        self._clock: RoundClock | None = None
        self._opened_at = time.monotonic()

    def _start_clock_if_due(self, elapsed: float = 0) -> None:
        posted, players = len(self.round.entries), len(self.terms.roster)
        if self._clock is None and has_started(self.round.height, posted, players):
            self._clock = RoundClock(self._timeout, elapsed)

"""Conducts a run whose players come one at a time, and leave again.

An entry is stored before it is acknowledged or relayed, since its sender will not be there to send
it again. A round closes when everyone due has posted, or when its clock runs out:

    the round              its clock starts            and runs for
    the first              once most have committed    a round timeout
    any other              with its first entry        a round timeout

Under a protocol that covers all whoever comes, the dates are known from the start:

    the commitments        at creation                 a round timeout, or until `closes`
    the openings           with the first of them      a round timeout, and what commitments left

So a party that has committed can always open in the round timeout after the first deadline, and
need not look in before.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress

from fairdraw_common.api.websocket import Post
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_server.http.errors import Refused
from fairdraw_server.ledger.archive import ArchivedRun, Timer
from fairdraw_server.ledger.conductor import Conductor, Link, Waiting, storing_interval
from fairdraw_server.ledger.metrics import Metrics
from fairdraw_server.ledger.storage.store import StorageFailure


class RoundClock:
    """Counts down the time in which the ledger serves.

    It must be ticked every `interval`. A longer gap is an outage, which is not counted.
    """

    def __init__(
        self,
        timeout: float,
        elapsed: float = 0,
        now: Callable[[], float] = time.monotonic,
        *,
        running: bool = True,
    ) -> None:
        self.interval = storing_interval(timeout)
        self.elapsed = elapsed
        """The seconds counted up to the last tick, less any extension. It is what is stored."""
        self.running = running
        self._timeout = timeout
        self._now = now
        self._ticked_at = now()

    @property
    def left(self) -> float:
        return self._timeout - self.elapsed - self._since_tick

    @property
    def deadline(self) -> float | None:
        """When the clock will run out, in seconds since 1970. None until it has started."""
        return time.time() + self.left if self.running else None

    @property
    def expired(self) -> bool:
        return self.running and self.left <= 0

    def start(self) -> None:
        if not self.running:
            self.running, self._ticked_at = True, self._now()

    def tick(self) -> None:
        """Add the time since the last tick to `elapsed`."""
        self.elapsed, self._ticked_at = self.elapsed + self._since_tick, self._now()

    @property
    def _since_tick(self) -> float:
        return min(self._now() - self._ticked_at, 2 * self.interval) if self.running else 0


class ClosingTime(RoundClock):
    """Counts down to a date. Unlike its base, it goes on through an outage."""

    def __init__(self, closes: int) -> None:
        super().__init__(max(1, closes - time.time()))
        self._closes = closes

    @property
    def left(self) -> float:
        return self._closes - time.time()

    @property
    def deadline(self) -> float:
        return self._closes


def has_started(height: int, posted: int, players: int) -> bool:
    """Whether a round's clock runs, given how many have posted in it.

    It starts with the round's first entry, so that nobody can close a round by posting late. The
    first round waits for most players, so that an organiser who sits on the invitations cannot
    draw alone.
    """
    return 2 * posted > players if height == 1 else posted > 0


class AsyncConductor(Conductor):
    """Keeps the open round's entries and timers in the store, and takes them up after a restart."""

    def __init__(self, run: ArchivedRun, key: SigningKey, metrics: Metrics) -> None:
        parameters = run.terms.parameters
        self._timeout = parameters.round_timeout_ms / 1000
        self._abandoned_after = max(self._timeout, parameters.join_timeout_ms / 1000)
        self._covers_all = protocol_named(parameters.protocol).always_covers_all
        self._carried_over = 0.0
        """The seconds that the round before left to this one."""
        self._storing = asyncio.Lock()
        super().__init__(run, key, metrics)
        height = self.round.height
        self._clock.elapsed = run.kept_seconds("clock", height)
        self._idle.elapsed = run.kept_seconds("idle", height)
        for message in run.kept_entries(height):
            self._take(Post.decode(message), message.decode())
        self._start_clock_if_due()

    @property
    def waiting(self) -> Waiting:
        awaited = self.round.due - self.round.entries.keys()
        return Waiting(awaited, deadline=self._clock.deadline)

    async def post(self, link: Link, post: Post, message: str) -> None:
        # A sender that hangs up meanwhile must not leave its entry in the store alone.
        await asyncio.shield(self._store(post, message))
        current = self.round
        # After a round's last entry the block comes at once, and says more.
        if post.round == current.height and current.is_open and self.waiting.awaited:
            # A player that has lost its journal learns here that another entry of its own counts.
            stored = dict(current.relayed).get(post.entry.player)
            if stored:
                link.acknowledge(stored)

    async def extend(self, seconds: float) -> None:
        async with self._storing:
            self._require_open_round()
            if isinstance(self._clock, ClosingTime):
                raise Refused(
                    409,
                    "fixed-closing",
                    "the terms fix the closing time, so nobody can move it",
                )
            extended = self._clock.elapsed - seconds
            await asyncio.to_thread(self.run.keep_seconds, "clock", self.round.height, extended)
            self._clock.elapsed = extended

    async def _store(self, post: Post, message: str) -> None:
        async with self._storing:
            if self.halted or self._clock.expired or not self._is_new(post):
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
                if self.halted:
                    raise StorageFailure(self.halted)
                if self._cancelled or self._clock.expired or not self.waiting.awaited:
                    self.round.is_open = False
                    await self._carry_over()
                    if self.round.phase == "open":
                        await asyncio.to_thread(self.run.keep_turnout, *self.round.turnout)
                    return
            timer: Timer = "clock" if self._clock.running else "idle"
            clock = self._clock if self._clock.running else self._idle
            if timer == "idle" and clock.left <= 0:
                await self._news.wait()  # The round is abandoned, and no more time need be counted.
                continue
            with suppress(TimeoutError):
                async with asyncio.timeout(min(clock.interval, clock.left)):
                    await self._news.wait()
            async with self._storing:
                clock.tick()
                await asyncio.to_thread(
                    self.run.keep_seconds, timer, self.round.height, clock.elapsed
                )

    async def _carry_over(self) -> None:
        """Give the openings the time that the commitments did not need."""
        self._carried_over = max(0, self._clock.left) if self._has_fixed_start else 0
        if self._carried_over:
            following = self.round.height + 1
            await asyncio.to_thread(self.run.keep_seconds, "clock", following, -self._carried_over)

    @property
    def _has_fixed_start(self) -> bool:
        return self._covers_all and self.round.phase == "commit"

    def _why_not_abandoned(self) -> str | None:
        if self._clock.running:
            return "finish this round, which will end by itself"
        if self._idle.left <= 0:
            return None
        return (
            f"have a round in which nobody posts for {self._abandoned_after:,g} s, and this one "
            f"has {self._idle.left:,.0f} s to go"
        )

    def _open_round(self) -> None:
        super()._open_round()
        closes = self.terms.parameters.closes
        self._clock = (
            ClosingTime(closes)
            if closes and self._has_fixed_start
            else RoundClock(self._timeout, -self._carried_over, running=self._has_fixed_start)
        )
        """Towards the round's deadline."""
        self._idle = RoundClock(self._abandoned_after)
        """Towards the time at which the run may be cancelled, while `_clock` stands still."""

    def _start_clock_if_due(self) -> None:
        if has_started(self.round.height, len(self.round.entries), len(self.terms.roster)):
            self._clock.start()

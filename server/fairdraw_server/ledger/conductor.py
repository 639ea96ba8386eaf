"""Drives one run: opens each round, takes its entries, then has its block sealed and announces it.

Invariants:
- A block is stored before anyone can see it, and after a failed write nothing more is signed.
- A round closes when the `Timekeeper` says so, or when the run is cancelled.
- The machine moves only between rounds, in a thread, so no run's work holds up another's.
- Nothing here waits for a client. A connection reads blocks and entries at its own pace.
"""

import asyncio
import logging
from collections.abc import Collection
from concurrent.futures import Executor
from contextlib import suppress
from typing import Protocol

from fairdraw_common.api.websocket import Post
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import PlayerFault
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.metrics import Metrics
from fairdraw_server.ledger.round import Round
from fairdraw_server.ledger.scribe import Scribe
from fairdraw_server.ledger.storage.store import StorageFailure
from fairdraw_server.ledger.timekeeper import Timekeeper

_LAST_READ_SECONDS = 0.05


class Link(Protocol):
    """A connection that has proved its players' keys."""

    players: Collection[int]
    live: bool

    def wake(self) -> None:
        """There is something new to send."""

    def ping(self) -> None: ...

    def refuse(self, reason: str, *, retry: bool) -> None: ...


class Conductor:
    """The open round of one run, and the connections that follow it."""

    def __init__(self, run: ArchivedRun, key: SigningKey, metrics: Metrics) -> None:
        """Replays the stored blocks, which can take a while."""
        self.run = run
        self.terms = run.terms
        self.timekeeper = Timekeeper(self.terms.parameters, len(self.terms.roster))
        self.links: dict[int, Link] = {}
        """By player."""
        self.halted: str | None = None
        self.latest: str | None = None
        """The block before the open round, which is all that most connections need."""
        self._metrics = metrics
        self._scribe = Scribe(run, key)
        self._attached: set[Link] = set()
        self._live: set[Link] = set()
        self._news = asyncio.Event()
        self._cancelled = self._pause_is_logged = False
        # Once commitments are stored, openings may have been seen and then lost in a restart.
        self._may_have_opened = False
        for closed in self._scribe.replay():
            self.timekeeper.count_misses(closed.due, closed.entries)
            self._may_have_opened |= closed.phase == "commit"
        self._open_round()

    async def conduct(self, threads: Executor) -> None:
        """Until the run is closed or halted."""
        loop = asyncio.get_running_loop()
        while not self.round.run_is_closed:
            began = loop.time()
            await self._wait_for_round()
            self.round.is_open, cut_short = False, self._cancelled
            try:
                self.latest = await loop.run_in_executor(
                    threads, self._scribe.seal, self.round, cut_short
                )
            except StorageFailure as failure:
                self.halt(str(failure))
                return
            if not cut_short:
                self._take_stock(self.round, loop.time() - began)
            self._open_round()
            for link in self._attached:
                link.wake()
        ending = "run cancelled" if self._cancelled else "run closed"
        event(ending, run=self.run.id, samples=self.round.samples)

    def attach(self, link: Link) -> None:
        for other in {self.links[player] for player in link.players if player in self.links}:
            self.detach(other)
            other.refuse("another connection has proved this player's key", retry=False)
        self.links |= dict.fromkeys(link.players, link)
        self._attached.add(link)
        if link.live:
            self._live.add(link)
        self.timekeeper.connect(link.players)
        self._news.set()

    def detach(self, link: Link) -> None:
        if link in self._attached:
            self._attached.remove(link)
            self._live.discard(link)
            for player in link.players:
                del self.links[player]
            self.timekeeper.disconnect(link.players)
            self._news.set()

    def hear(self, link: Link) -> None:
        """Bytes have come from this connection."""
        if link in self._attached:
            self.timekeeper.hear(link.players)
            self._wake_if_over()

    def post(self, post: Post, message: str) -> None:
        """Take a player's first valid entry in the open round. A late or second one is ignored."""
        current, entry = self.round, post.entry
        if post.round > current.height:
            raise PlayerFault(f"round {post.round} has not begun")
        is_late = post.round < current.height or not current.is_open or self._cancelled
        if is_late or entry.player in current.entries:
            return
        self._scribe.check(entry)
        self._may_have_opened |= current.phase == "open"
        current.entries[entry.player] = entry
        current.relayed.append((entry.player, message))
        for link in self._live:
            link.wake()
        self.timekeeper.accept_entry(entry.player)
        self._wake_if_over()

    def cancel(self) -> None:
        """Make the next block the closing one, unless that would let the operator choose."""
        if self._may_have_opened and not self.timekeeper.is_abandoned:
            presence = self.timekeeper.presence
            now = f"has been for {presence.silence:,.0f} s" if presence.paused else "is not paused"
            raise Refused(
                409,
                "under-way",
                "a player may have opened, so cancelling now would be a way to choose the draw. "
                f"The run must first be paused for {self.timekeeper.join_timeout:,g} s, and {now}",
            )
        self._cancelled = True
        self._news.set()

    def halt(self, cause: str) -> None:
        self.halted = cause
        event("run halted", logging.ERROR, run=self.run.id, cause=cause)
        for link in self._attached:
            link.refuse(cause, retry=True)

    async def _wait_for_round(self) -> None:
        keeper = self.timekeeper
        while not self._cancelled:
            if keeper.round_is_over and keeper.awaited:
                await asyncio.sleep(_LAST_READ_SECONDS)  # Entries sent in time may be unread.
            if keeper.round_is_over:
                return
            self._log_pause()
            self._news.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(self._call_roll() if self.links else None):
                    await self._news.wait()

    def _call_roll(self) -> float:
        """Ping everyone if it is time to, and return the seconds until the next call."""
        presence, deadline = self.timekeeper.presence, self.timekeeper.deadline
        if presence.until_call(deadline) <= 0:
            presence.call()
            for link in self._attached:
                link.ping()
        return presence.until_call(deadline)

    def _wake_if_over(self) -> None:
        if self.timekeeper.round_is_over:
            self._news.set()

    def _open_round(self) -> None:
        self.round = Round(self._scribe.machine)
        self.timekeeper.open_round(self.round.due, joining=self.round.phase == "start")

    def _log_pause(self) -> None:
        presence = self.timekeeper.presence
        if presence.attended and presence.paused != self._pause_is_logged:
            self._pause_is_logged = presence.paused
            name = "run paused" if presence.paused else "run unpaused"
            event(name, run=self.run.id, round=self.round.height)

    def _take_stock(self, closed: Round, seconds: float) -> None:
        self.timekeeper.count_misses(closed.due, closed.entries)
        self._metrics.entries.inc(len(closed.entries))
        self._metrics.missed.inc(len(closed.due) - len(closed.entries))
        self._metrics.round_seconds.observe(seconds)
        if awaited := self.timekeeper.awaited:
            late = [self.terms.names[player] for player in sorted(awaited)]
            event("deadline passed", run=self.run.id, round=closed.height, missed_by=late)

"""Drives one run: opens each round, takes its entries, then has its block sealed and announces it.

Invariants:
- A block is stored before anyone can see it, and after a failed write nothing more is signed.
- A round closes when the subclass says so, or when the run is cancelled.
- The machine moves only between rounds, in a thread, so no run's work holds up another's.
- Nothing here waits for a client. A connection reads blocks and entries at its own pace.
"""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Collection
from concurrent.futures import Executor
from typing import NamedTuple, Protocol

from fairdraw_common.api.websocket import Post
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import PlayerFault
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.metrics import Metrics
from fairdraw_server.ledger.rounds import BlockWriter, Round
from fairdraw_server.ledger.storage.store import StorageFailure

_STORES_A_TIMER = 20
_SLOWEST_STORES = 60.0


def storing_interval(seconds: float) -> float:
    """How often a timer of this length is stored. A crash loses at most that much of it."""
    return min(_SLOWEST_STORES, seconds / _STORES_A_TIMER)


class Link(Protocol):
    """A connection that has proved its players' keys."""

    players: Collection[int]
    live: bool

    def wake(self) -> None:
        """Tell the connection that there is something new to send."""

    def ping(self) -> None: ...

    def acknowledge(self, message: str) -> None:
        """Send a player the entry that is stored for it."""

    def refuse(self, reason: str, *, retry: bool) -> None: ...


class Waiting(NamedTuple):
    """What the open round waits for, as `RunStatus` describes it."""

    awaited: Collection[int]
    paused: bool = False
    deadline: float | None = None
    """In seconds since 1970."""


class Conductor(ABC):
    """The open round of one run, and the connections that follow it."""

    def __init__(self, run: ArchivedRun, key: SigningKey, metrics: Metrics) -> None:
        """Replays the stored blocks, which can take a while."""
        self.run = run
        self.terms = run.terms
        self.links: dict[int, Link] = {}
        """By player."""
        self.halted: str | None = None
        self.latest: str | None = None
        """The block before the open round, which is all that most connections need."""
        self.has_moved = asyncio.Event()
        """Set once this process has stored a block of the run, or has found that it cannot."""
        self._metrics = metrics
        self._writer = BlockWriter(run, key)
        self._attached: set[Link] = set()
        self._live: set[Link] = set()
        self._news = asyncio.Event()
        self._cancelled = False
        # Once commitments are stored, openings may have been seen and then lost in a restart.
        self._may_have_opened = False
        for closed in self._writer.replay():
            self._note_closed(closed)
            self._may_have_opened |= closed.phase == "commit"
        self._open_round()

    async def conduct(self, threads: Executor) -> None:
        """Close one round after another, until the run is closed or halted."""
        loop = asyncio.get_running_loop()
        while not self.round.run_is_closed:
            began = loop.time()
            try:
                await self._wait_for_round()
                self.round.is_open, cut_short = False, self._cancelled
                self.latest = await loop.run_in_executor(
                    threads, self._writer.seal, self.round, cut_short
                )
            except StorageFailure as failure:
                self.halt(str(failure))
                return
            if not cut_short:
                self._take_stock(self.round, loop.time() - began)
            self._open_round()
            self.has_moved.set()
            for link in self._attached:
                link.wake()
        ending = "run cancelled" if self._cancelled else "run closed"
        event(ending, run=self.run.id, samples=self.round.samples)

    def attach(self, link: Link) -> None:
        """Let a connection follow the run, in place of any earlier one of its players."""
        for other in {self.links[player] for player in link.players if player in self.links}:
            self.detach(other)
            other.refuse("another connection has proved this player's key", retry=False)
        self.links |= dict.fromkeys(link.players, link)
        self._attached.add(link)
        if link.live:
            self._live.add(link)

    def detach(self, link: Link) -> None:
        if link in self._attached:
            self._attached.remove(link)
            self._live.discard(link)
            for player in link.players:
                del self.links[player]

    def hear(self, link: Link) -> None:  # noqa: B027
        """Note that bytes have come from this connection."""

    @abstractmethod
    async def post(self, link: Link, post: Post, message: str) -> None:
        """Take a player's first valid entry in the open round. A late or second one is ignored."""

    @property
    @abstractmethod
    def waiting(self) -> Waiting: ...

    @abstractmethod
    async def extend(self, seconds: float) -> None:
        """Move the open round's deadline later."""

    def cancel(self) -> None:
        """Make the next block the closing one, unless that would let the operator choose."""
        if self._may_have_opened and (unmet := self._why_not_abandoned()):
            raise Refused(
                409,
                "under-way",
                "a player may have opened, so cancelling now would be a way to choose the draw. "
                f"The run must first {unmet}",
            )
        self._cancelled = True
        self._news.set()

    def halt(self, cause: str) -> None:
        """Sign nothing more until a restart, and tell every connection why."""
        self.halted = cause
        self.has_moved.set()
        event("run halted", logging.ERROR, run=self.run.id, cause=cause)
        for link in self._attached:
            link.refuse(cause, retry=True)

    @abstractmethod
    async def _wait_for_round(self) -> None:
        """Return when the open round is to be sealed."""

    @abstractmethod
    def _why_not_abandoned(self) -> str | None:
        """What the run must do before it may be cancelled, or None if it may be now."""

    def _require_open_round(self) -> None:
        if not self.round.is_open or self.round.run_is_closed:
            raise Refused(409, "round-closed", "the round has just closed; look at the run again")

    def _is_new(self, post: Post) -> bool:
        """Whether the open round should take this entry. Raises if no round ever could."""
        current = self.round
        if post.round > current.height:
            raise PlayerFault(f"round {post.round} has not begun")
        is_late = post.round < current.height or not current.is_open or self._cancelled
        if is_late or post.entry.player in current.entries:
            return False
        self._writer.check(post.entry)
        self._may_have_opened |= current.phase == "open"
        return True

    def _take(self, post: Post, message: str) -> None:
        self.round.entries[post.entry.player] = post.entry
        self.round.relayed.append((post.entry.player, message))
        for link in self._live:
            link.wake()

    def _open_round(self) -> None:
        self.round = Round(self._writer.machine)

    def _note_closed(self, closed: Round) -> None:  # noqa: B027
        """Hear of each round that ended in its own block, also in a replay."""

    def _take_stock(self, closed: Round, seconds: float) -> None:
        self._metrics.entries.inc(len(closed.entries))
        self._metrics.missed.inc(len(closed.due) - len(closed.entries))
        self._metrics.round_seconds.observe(seconds)
        if awaited := self.waiting.awaited:
            late = [self.terms.names[player] for player in sorted(awaited)]
            event("deadline passed", run=self.run.id, round=closed.height, missed_by=late)
        self._note_closed(closed)

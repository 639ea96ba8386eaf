"""Conducts a run whose players are online together. The `Timekeeper` says when a round closes."""

import asyncio
import time
from contextlib import suppress

from fairdraw_common.api.websocket import Post
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_server.http.logs import event
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.conductor import Conductor, Link, Waiting, storing_interval
from fairdraw_server.ledger.metrics import Metrics
from fairdraw_server.ledger.rounds import Round
from fairdraw_server.ledger.timekeeper import Timekeeper

_LAST_READ_SECONDS = 0.05


class LiveConductor(Conductor):
    """Holds a round's entries in memory: after a restart, their senders send them again."""

    def __init__(self, run: ArchivedRun, key: SigningKey, metrics: Metrics) -> None:
        self.timekeeper = Timekeeper(run.terms.parameters, len(run.terms.roster))
        self._pause_is_logged = False
        self._no_pause_stored = asyncio.Event()
        super().__init__(run, key, metrics)
        self._kept_silence = run.kept_seconds("idle", self.round.height)
        if self._kept_silence:
            self._no_pause_stored.clear()
        self.timekeeper.presence.resume_silence(self._kept_silence)

    @property
    def waiting(self) -> Waiting:
        keeper, presence = self.timekeeper, self.timekeeper.presence
        if presence.paused:
            return Waiting(keeper.awaited, paused=True)
        left = max(0, keeper.deadline - presence.attended_if_heard)
        return Waiting(keeper.awaited, deadline=time.time() + left)

    def attach(self, link: Link) -> None:
        super().attach(link)
        self.timekeeper.connect(link.players)
        self._news.set()

    def detach(self, link: Link) -> None:
        if link in self._attached:
            super().detach(link)
            self.timekeeper.disconnect(link.players)
            self._news.set()

    def hear(self, link: Link) -> None:
        if link in self._attached:
            self.timekeeper.hear(link.players)
            self._wake_if_over()

    async def post(self, link: Link, post: Post, message: str) -> None:
        # Otherwise an operator could see an opening, restart, and cancel on the old pause.
        if not self._no_pause_stored.is_set():
            self._news.set()
            await self._no_pause_stored.wait()
        if self._is_new(post):
            self._take(post, message)
            self.timekeeper.accept_entry(post.entry.player)
            self._wake_if_over()

    async def extend(self, seconds: float) -> None:
        """Move the deadline, in memory only: after a restart every player is excused anyway."""
        self._require_open_round()
        self.timekeeper.extend(seconds)

    def _why_not_abandoned(self) -> str | None:
        if self.timekeeper.is_abandoned:
            return None
        presence = self.timekeeper.presence
        now = f"has been for {presence.silence:,.0f} s" if presence.paused else "is not paused"
        return f"be paused for {self.timekeeper.join_timeout:,g} s, and {now}"

    async def _wait_for_round(self) -> None:
        keeper = self.timekeeper
        while not self._cancelled:
            self._news.clear()
            await self._keep_silence()
            if keeper.round_is_over and keeper.awaited:
                await asyncio.sleep(_LAST_READ_SECONDS)  # Entries sent in time may be unread.
            if keeper.round_is_over:
                return
            self._log_pause()
            with suppress(TimeoutError):
                async with asyncio.timeout(self._call_roll() if self.links else self._until_store):
                    await self._news.wait()

    @property
    def _until_store(self) -> float | None:
        """The seconds until a pause's length is next stored. None once it is long enough."""
        needed = self.timekeeper.join_timeout
        return storing_interval(needed) if self._kept_silence < needed else None

    async def _keep_silence(self) -> None:
        """Store how long the run has been paused, so that a restart does not put off `cancel`."""
        presence, interval = self.timekeeper.presence, self._until_store
        silence = presence.silence if presence.paused else 0.0
        has_ended = silence < self._kept_silence
        if has_ended or (interval and silence >= self._kept_silence + interval):
            self._no_pause_stored.clear()
            await asyncio.to_thread(self.run.keep_seconds, "idle", self.round.height, silence)
            self._kept_silence = silence
            if not silence:
                self._no_pause_stored.set()

    def _call_roll(self) -> float:
        """Ping everyone if it is time to, and return the seconds until the next call."""
        presence, deadline = self.timekeeper.presence, self.timekeeper.deadline
        if presence.until_call(deadline) <= 0:
            presence.call()
            for link in self._attached:
                link.ping()
        return presence.until_call(deadline)

    def _wake_if_over(self) -> None:
        # The end of a pause is news too: its stored length must not outlast it.
        if self.timekeeper.round_is_over or self._kept_silence:
            self._news.set()

    def _open_round(self) -> None:
        super()._open_round()
        self._kept_silence = 0.0
        self._no_pause_stored.set()
        self.timekeeper.open_round(self.round.due, joining=self.round.phase == "start")

    def _note_closed(self, closed: Round) -> None:
        self.timekeeper.count_misses(closed.due, closed.entries)

    def _log_pause(self) -> None:
        presence = self.timekeeper.presence
        if presence.attended and presence.paused != self._pause_is_logged:
            self._pause_is_logged = presence.paused
            name = "run paused" if presence.paused else "run unpaused"
            event(name, run=self.run.id, round=self.round.height)

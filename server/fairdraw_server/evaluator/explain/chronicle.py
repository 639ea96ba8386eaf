"""Follows a run for those who watch it: an event for each block, and the way back to each sample.

It is apart from the verification that gives a run's results. So it needs no values of the game,
and a run that nobody watches costs nothing. Its events are written once, and each listener reads
them at its own pace.
"""

import asyncio
import tempfile
import threading
from array import array

from fastapi import Request
from starlette.requests import ClientDisconnect

from fairdraw_common.chain.gate import Chain
from fairdraw_common.errors import NotFound
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.reordered import in_order
from fairdraw_common.log.events import Narrator
from fairdraw_common.terms.terms import Terms
from fairdraw_common.verifier import read_header, verified_block
from fairdraw_server.evaluator.explain.index import Index
from fairdraw_server.evaluator.explain.outcomes import Reruns
from fairdraw_server.evaluator.work.following import FOLLOWED_SECONDS, Follower, RunWork
from fairdraw_server.evaluator.work.jobs import Job, give_way
from fairdraw_server.evaluator.work.pacing import paced
from fairdraw_server.http.errors import Refused

_MOST_GAME_BYTES = 2 << 20
_EVENTS_IN_MEMORY_BYTES = 1 << 20
_POLL_SECONDS = 0.02


class Chronicle(RunWork[None]):
    """One run, as far as its blocks have been checked. The terms are known once it has an event."""

    terms: Terms
    index: Index
    about: str
    """What the game is, in a sentence."""
    game: Game | None
    """In roster order. None if it is large, or costly: visitors may not spend evaluations."""

    def __init__(self, follower: Follower) -> None:
        super().__init__(follower)
        self.events = EventFile()
        self.reruns = Reruns()
        self.withholders: set[str] = set()
        """Who has withheld so far."""
        self.closed = False
        """Whether it has every event, up to the closing one."""
        self._chain: Chain | None = None
        self._looks = 0

    @property
    def samples(self) -> int:
        """How many are finished."""
        return self.index.samples if len(self.events) else 0

    def do(self, job: Job[None]) -> None:
        while True:
            try:
                for line in self.follower.news(job):
                    self._add(line)
            except NotFound:
                # One reader's pass has expired, which must not end the others' streams.
                if not (self._chain and self.terms.parameters.private):
                    raise
            self._looks += 1
            if self.closed:
                return
            self.follower.rest(job)

    async def reach(self, rounds: int, request: Request) -> None:
        """Wait until so many blocks are checked, or until the ledger is seen to have no more."""
        last_look = self._looks + 2  # The look under way may have begun too early.
        if len(self.events) < rounds:
            self.job.count_waiters(+1)
            try:
                while len(self.events) < rounds and self._looks < last_look and not self.closed:
                    if self.error:
                        raise self.error
                    if await request.is_disconnected():
                        raise ClientDisconnect
                    await asyncio.sleep(_POLL_SECONDS)
            finally:
                self.job.count_waiters(-1)
        self.job.watch(FOLLOWED_SECONDS)

    def _add(self, line: bytes) -> None:
        if self._chain is None:
            self._begin(line)
            return
        verified = verified_block(self._chain, line)
        if verified.finished or verified.block.kind == "start":
            self.index.note(self._chain)
        event = self._narrator.event(verified)
        self.withholders.update(event.withheld)
        self.events.append(event.model_dump_json().encode())
        self.closed = self._chain.machine.closed

    def _begin(self, line: bytes) -> None:
        header, game = read_header(line, self.follower.run)
        self.terms, self.index = header.terms, Index(header.terms)
        self.about = game.about.sentence
        is_cheap = len(line) <= _MOST_GAME_BYTES and not is_costly(game)
        self.game = paced(in_order(game, self.terms.names), give_way) if is_cheap else None
        self._chain = Chain(self.terms)
        self._narrator = Narrator(self._chain, self.about, self.game)


class EventFile:
    """Events as JSON, by round. Those of a long run go to disk, so that memory stays small."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_EVENTS_IN_MEMORY_BYTES)  # noqa: SIM115
        self._ends = array("Q", [0])
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._ends) - 1

    def append(self, event: bytes) -> None:
        try:
            with self._lock:
                self._file.seek(self._ends[-1])
                self._file.write(event + b"\n")
                self._file.flush()
                self._ends.append(self._file.tell())
        except OSError as error:
            problem = f"the evaluator cannot hold the run's events: {error.strerror}"
            raise Refused(503, "unavailable", problem) from None

    def read(self, start: int, limit: int) -> list[bytes]:
        """Up to `limit` events, from that of round `start`."""
        with self._lock:
            begin, end = (self._ends[min(at, len(self))] for at in (start, start + limit))
            self._file.seek(begin)
            return self._file.read(end - begin).splitlines()

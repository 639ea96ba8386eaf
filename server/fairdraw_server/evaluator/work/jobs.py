"""Long work takes turns, and the job that has had the least time goes next.

So a small job never waits for a large one to end, and nobody has to guess a job's cost. Each job is
a thread that calls `give_way` often. There it waits for its turn, stays put while nobody wants it,
and raises once it has been stopped. A job that keeps its turn too long loses it, and runs beside
the others until it next gives way.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

from fairdraw_server.http.errors import Refused

TURN_SECONDS = 0.02
_OVERDUE_SECONDS = 0.1
_IDLE_SECONDS = 1.0
T = TypeVar("T")

_current: ContextVar["Job[Any]"] = ContextVar("job")


def give_way(stage: str = "", done: int = 0, total: int = 0) -> None:
    """Let other jobs take their turn, if this thread's has had its own. It fits as a `Progress`."""
    _current.get().give_way()


class Queue:
    """The jobs that share one turn."""

    def __init__(self, kept_seconds: float) -> None:
        self.kept_seconds = kept_seconds
        """How long a job that nobody wants is kept, in case somebody asks again."""
        self.changed = threading.Condition()
        """Guards the queue and its jobs."""
        self.jobs: list[Job[Any]] = []
        self.holder: Job[Any] | None = None
        self.threads = 0
        """Those of the jobs, and of stopped jobs that have yet to notice."""

    def next(self) -> "Job[Any] | None":
        if self.holder and self.holder.turn_so_far < _OVERDUE_SECONDS:
            return None
        ready = (job for job in self.jobs if job.queued and job.wanted)
        return min(ready, key=lambda job: job.served, default=None)


class Job(Generic[T]):
    """Some work on a thread of its own. It runs while it has a waiter or is watched."""

    def __init__(self, queue: Queue, work: Callable[["Job[T]"], T]) -> None:
        self.outcome: Future[T] = Future()
        self.outcome.set_running_or_notify_cancel()  # So that no one waiter can cancel it.
        self.waiters = 0
        self.queued = False
        self._queue = queue
        self._watched_until = 0.0
        self._expires: float | None = None
        self._earlier_turns = 0.0
        self._turn_began: float | None = None
        with queue.changed:
            queue.jobs.append(self)
            queue.threads += 1
        # Unlike a pool's threads, this one cannot hold up a shutdown.
        threading.Thread(target=self._run, args=[work], daemon=True).start()

    @property
    def wanted(self) -> bool:
        return bool(self.waiters) or time.monotonic() < self._watched_until

    @property
    def turn_so_far(self) -> float:
        began = self._turn_began
        return 0.0 if began is None else time.monotonic() - began

    @property
    def served(self) -> float:
        return self._earlier_turns + self.turn_so_far

    def count_waiters(self, more: int) -> None:
        with self._queue.changed:
            self.waiters += more
            self.watch(0)

    def watch(self, seconds: float) -> None:
        """Want it for so long from now, whether or not anybody waits."""
        with self._queue.changed:
            self._watched_until = time.monotonic() + seconds
            self._expires = self._watched_until + self._queue.kept_seconds
            self._queue.changed.notify_all()

    def stop(self, error: Exception) -> None:
        """Fail the job. Its waiters hear at once, and its thread ends when it next gives way."""
        self._end(lambda: self.outcome.set_exception(error))

    def give_way(self) -> None:
        if self._turn_began is None or self.turn_so_far > TURN_SECONDS:
            self.rest(0)

    def rest(self, seconds: float) -> None:
        """Give up the turn for so long, or until it has a waiter. Then wait for the next turn."""
        queue = self._queue
        with queue.changed:
            self._end_turn()
            queue.changed.wait_for(lambda: self.waiters or self.outcome.done(), seconds)
            self.queued = True
            while queue.next() is not self:
                expired = self._expires is not None and time.monotonic() >= self._expires
                if expired and not self.waiters:
                    self.stop(_stopped())
                if self.outcome.done():
                    raise _stopped()
                queue.changed.wait(_OVERDUE_SECONDS if self.wanted else _IDLE_SECONDS)
            self.queued, self._turn_began, queue.holder = False, time.monotonic(), self

    def _end_turn(self) -> None:
        self._earlier_turns, self._turn_began = self.served, None
        if self._queue.holder is self:
            self._queue.holder = None
        self._queue.changed.notify_all()

    def _run(self, work: Callable[["Job[T]"], T]) -> None:
        _current.set(self)
        try:
            self.give_way()
            result = work(self)
        except Exception as error:
            self.stop(error)
        else:
            self._end(lambda: self.outcome.set_result(result))
        with self._queue.changed:
            self._queue.threads -= 1

    def _end(self, settle: Callable[[], None]) -> None:
        with self._queue.changed:
            if not self.outcome.done():
                self._queue.jobs.remove(self)
                self._end_turn()
                settle()


def _stopped() -> Refused:
    return Refused(503, "unavailable", "the work was stopped; ask again")

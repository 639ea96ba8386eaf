"""Jobs that follow a run on the ledger as it grows, and may be paused between any two lines."""

import time
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from fairdraw_common.errors import ConnectionLost
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.jobs import Job
from fairdraw_server.evaluator.work.turns import Turns

KEPT_RUNS = 32
FOLLOWED_SECONDS = 5
"""How long an open run is followed after a question about it."""
_PAUSED_SECONDS = 120
"""A client whose proxy cuts long requests off can ask again, and lose none of the work."""
_SHORTEST_REST = 0.5
"""Each look at the ledger costs more than a block does. A waiter cuts the rest short."""
_LONGEST_REST = 2.0

T = TypeVar("T")
Work = TypeVar("Work", bound="RunWork[Any]")


class Follower:
    """Reads one run from the ledger."""

    def __init__(self, ledger: LedgerClient, run: bytes) -> None:
        self.ledger = ledger
        """That of whoever asked last, since a read pass expires."""
        self.run = run
        self._read = 0
        self._last_news = time.monotonic()

    def chunks(self, job: Job[Any]) -> Iterator[bytes]:
        """The whole transcript, for a job whose waiters come only once the run is closed."""
        while True:
            closed = bool(job.waiters)
            yield from (line + b"\n" for line in self.news(job))
            if closed:
                return
            self.rest(job)

    def news(self, job: Job[Any]) -> Iterator[bytes]:
        """The lines that the ledger has now, and that have not been read yet."""
        while True:
            start = self._read
            try:
                for line in self.ledger.lines(self.run, start):
                    job.give_way()
                    yield line
                    self._read, self._last_news = self._read + 1, time.monotonic()
                return
            except ConnectionLost:
                # The ledger drops a reader that pauses for long.
                if self._read == start:
                    raise

    def rest(self, job: Job[Any]) -> None:
        """Wait before the next look, the longer the quieter the run has been."""
        quiet = time.monotonic() - self._last_news
        job.rest(min(max(quiet, _SHORTEST_REST), _LONGEST_REST))


class RunWork(ABC, Generic[T]):
    """Some work on one run, which `RunJobs` starts as a job."""

    job: Job[T]

    def __init__(self, follower: Follower) -> None:
        self.follower = follower

    @abstractmethod
    def do(self, job: Job[T]) -> T:
        """Do the work, on the job's own thread."""

    @property
    def error(self) -> BaseException | None:
        """What ended the job, if it failed or was stopped."""
        return self.job.outcome.exception() if self.job.outcome.done() else None


class RunJobs(Generic[Work]):
    """Keeps one piece of work for each of the runs that were last asked about."""

    def __init__(self, doing: str, new_work: Callable[[Follower], Work]) -> None:
        self.turns = Turns(doing, KEPT_RUNS, kept_seconds=_PAUSED_SECONDS)
        self._new_work = new_work
        self._by_run: OrderedDict[bytes, Work] = OrderedDict()

    def known(self, run: bytes) -> Work | None:
        return self._by_run.get(run)

    def work_on(self, ledger: LedgerClient, run: bytes) -> Work:
        """The run's work, started afresh if there is none or it failed.

        The caller must have checked that `ledger`'s token may read the run.
        """
        work = self.known(run)
        if work is None or work.error:
            work = self._new_work(Follower(ledger, run))
            work.job = self.turns.start(work.do)
            self._by_run[run] = work
        work.follower.ledger = ledger
        self._by_run.move_to_end(run)
        ended = [known for known, other in self._by_run.items() if other.job.outcome.done()]
        for stale in ended[:-KEPT_RUNS]:
            del self._by_run[stale]
        return work

"""A run's transcript as it grows, for a job that may be paused between any two lines."""

import time
from collections.abc import Iterator
from typing import Any

from fairdraw_common.errors import ConnectionLost
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.jobs import Job

_SHORTEST_REST = 0.5
"""Each look at the ledger costs more than a block does. A waiter cuts the rest short."""
_LONGEST_REST = 2.0


class Follower:
    """Reads one run from the ledger."""

    def __init__(self, ledger: LedgerClient, run: bytes) -> None:
        self.ledger = ledger
        """That of whoever asked last, since a read pass expires."""
        self._run = run

    def chunks(self, job: Job[Any]) -> Iterator[bytes]:
        read, last_news = 0, time.monotonic()
        while True:
            # Requests wait only for closed runs, so what is read after one has come is all of it.
            closed, start = bool(job.waiters), read
            try:
                for line in self.ledger.lines(self._run, start):
                    job.give_way()
                    yield line + b"\n"
                    read, last_news = read + 1, time.monotonic()
            except ConnectionLost:
                # The ledger drops a reader that pauses for long.
                if read == start:
                    raise
                continue
            if closed:
                return
            quiet = time.monotonic() - last_news
            job.rest(min(max(quiet, _SHORTEST_REST), _LONGEST_REST))

"""A run's transcript as it grows, for a job that may be paused between any two lines."""

import time
from collections.abc import Iterator
from typing import Any

from fairdraw_common.chain.transcript import lines_of
from fairdraw_common.errors import ConnectionLost
from fairdraw_server.evaluator.jobs import Job
from fairdraw_server.evaluator.ledger_client import LedgerClient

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
        for line in self._lines(job):
            job.give_way()
            yield line + b"\n"

    def _lines(self, job: Job[Any]) -> Iterator[bytes]:
        # Requests wait only for closed runs, so what is read after one has come is all there is.
        closed, height = bool(job.waiters), -1
        try:
            for line in lines_of(self.ledger.transcript(self._run)):
                height += 1
                yield line
            if closed:
                return
        except ConnectionLost:
            # The ledger drops a reader that pauses for long. Its pages then give the rest.
            if height < 0:
                raise
        last_news = time.monotonic()
        while True:
            for block in self.ledger.blocks(self._run, height):
                yield block.encode()
                height, last_news = height + 1, time.monotonic()
            if closed:
                return
            quiet = time.monotonic() - last_news
            job.rest(min(max(quiet, _SHORTEST_REST), _LONGEST_REST))
            closed = bool(job.waiters)

"""A few threads for one kind of long work, so that no kind can starve another."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from fairdraw_server.http.errors import Refused

MOST_WAITING = 32
T = TypeVar("T")


class Threads:
    """Runs so many jobs at once, lets a few more wait, and refuses the rest."""

    def __init__(self, threads: int, doing: str) -> None:
        self._turns = asyncio.Semaphore(threads)
        self._room = threads + MOST_WAITING
        self._doing = doing

    async def do(self, work: Callable[[], T]) -> T:
        if not self._room:
            raise Refused(429, "busy", f"the evaluator is busy {self._doing}; try again shortly")
        outcome: Future[T] = Future()

        def run() -> None:
            outcome.set_running_or_notify_cancel()
            try:
                outcome.set_result(work())
            except Exception as error:
                outcome.set_exception(error)

        self._room -= 1
        try:
            async with self._turns:
                # Unlike a pool's threads, this one cannot hold up a shutdown for hours.
                threading.Thread(target=run, daemon=True).start()
                return await asyncio.wrap_future(outcome)
        finally:
            self._room += 1

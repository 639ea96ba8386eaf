"""Admits jobs of one kind. Each kind has its own turns, so that no kind can starve another."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request
from starlette.requests import ClientDisconnect

from fairdraw_server.evaluator.work.jobs import Job, Queue
from fairdraw_server.http.errors import Refused

T = TypeVar("T")


class Turns:
    """Runs up to `room` jobs in turns. A newcomer that finds no room displaces the largest."""

    def __init__(self, doing: str, room: int, *, kept_seconds: float = 0) -> None:
        self._queue = Queue(kept_seconds)
        self._doing = doing
        self._room = room
        self._closed = False

    @property
    def full(self) -> bool:
        return len(self._queue.jobs) >= self._room

    def start(self, work: Callable[[Job[T]], T]) -> Job[T]:
        if self._closed:
            raise stopping()
        with self._queue.changed:
            # A stopped job keeps its memory until it gives way, so those must not pile up.
            if self._queue.threads >= 2 * self._room:
                raise busy(self._doing)
            if self.full:
                leaving = max(self._queue.jobs, key=lambda job: (not job.waiters, job.served))
                leaving.stop(busy(self._doing))
            return Job(self._queue, work)

    async def do(self, request: Request, work: Callable[[], T]) -> T:
        return await outcome_for(request, self.start(lambda job: work()))

    def close(self) -> None:
        self._closed = True
        for job in list(self._queue.jobs):
            job.stop(stopping())


async def outcome_for(request: Request, job: Job[T]) -> T:
    """Wait for the job for as long as the client does. The request's body must have been read."""
    if job.outcome.done():
        return job.outcome.result()

    async def hang_up() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    outcome, gone = asyncio.wrap_future(job.outcome), asyncio.create_task(hang_up())
    job.count_waiters(+1)
    try:
        either: list[asyncio.Future[Any]] = [outcome, gone]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if not outcome.done():
            raise ClientDisconnect
        return outcome.result()
    finally:
        job.count_waiters(-1)
        outcome.cancel()
        gone.cancel()


def busy(doing: str) -> Refused:
    return Refused(429, "busy", f"the evaluator is busy {doing}; try again shortly")


def stopping() -> Refused:
    return Refused(503, "unavailable", "the evaluator is stopping")

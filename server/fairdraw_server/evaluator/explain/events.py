"""Serves a run's events: a page at a time, or as server-sent events."""

import asyncio
import time
from collections.abc import AsyncIterator

from fastapi import Request, Response
from fastapi.sse import EventSourceResponse, format_sse_event

from fairdraw_common.api.rest import Failure, Problem, RunStatus
from fairdraw_common.encoding.models import Answer
from fairdraw_common.errors import FairdrawError
from fairdraw_common.log.events import Event
from fairdraw_server.evaluator.explain.chronicle import Chronicle
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.following import FOLLOWED_SECONDS
from fairdraw_server.http.guards import BoundedSet

MAX_LISTENERS = 256
_LISTENING_SECONDS = 24 * 3600
_EVENTS_AT_ONCE = 64
_POLL_SECONDS = 0.2
_CHECK_SECONDS = 10
"""How often a stream says that it is alive, and a private run's listener is checked again."""


class EventPage(Answer):
    """Some of a run's events, one for each round."""

    events: tuple[Event, ...]
    total: int
    """The rounds so far."""
    next: int | None
    """The `start` to ask for next. Null once the closing event has been given."""


def event_page(chronicle: Chronicle, status: RunStatus, start: int, limit: int) -> Response:
    """An `EventPage`, put together from the events' stored JSON."""
    events = chronicle.events.read(start, limit)
    total, following = max(len(chronicle.events), status.round), start + len(events)
    is_last = (chronicle.closed or status.state == "closed") and following >= total
    frame = EventPage(events=(), total=total, next=None if is_last else following)
    body = frame.model_dump_json().encode().replace(b"[]", b"[" + b",".join(events) + b"]", 1)
    return Response(body, media_type="application/json")


class Listeners:
    """The open streams of events. If there are too many, the oldest ends, and can resume."""

    def __init__(self) -> None:
        self._open = BoundedSet(MAX_LISTENERS, _LISTENING_SECONDS)

    def stream(
        self,
        request: Request,
        chronicle: Chronicle,
        ledger: LedgerClient,
        status: RunStatus,
        start: int,
    ) -> Response:
        """The events from round `start` to the close, each with its round as its id."""
        if status.state == "closed" and start >= status.round:
            return Response(status_code=204)  # This tells a browser not to connect again.

        async def events() -> AsyncIterator[bytes]:
            evicted = asyncio.Event()
            self._open.add(evicted.set)
            try:
                async for chunk in _follow(chronicle, ledger, status, start):
                    if evicted.is_set() or await request.is_disconnected():
                        return
                    if chunk:
                        yield chunk
            except FairdrawError as error:
                failure = Failure(error=Problem(code="stopped", message=str(error)))
                yield format_sse_event(event="error", data_str=failure.model_dump_json())
            finally:
                self._open.discard(evicted.set)

        # The second header stops nginx from holding events back.
        headers = {"cache-control": "no-cache", "x-accel-buffering": "no"}
        return EventSourceResponse(events(), headers=headers)


async def _follow(
    chronicle: Chronicle, ledger: LedgerClient, status: RunStatus, start: int
) -> AsyncIterator[bytes]:
    """What there is to send, several times a second, which is often nothing."""
    checked_at = time.monotonic()
    while True:
        if time.monotonic() - checked_at > _CHECK_SECONDS:
            if status.private:  # A pass expires, and its stream must end with it.
                await asyncio.to_thread(ledger.status, chronicle.follower.run)
            checked_at = time.monotonic()
            yield format_sse_event(comment="alive")
        chronicle.follower.ledger = ledger
        chronicle.job.watch(FOLLOWED_SECONDS)
        closed, error = chronicle.closed, chronicle.error
        events = chronicle.events.read(start, _EVENTS_AT_ONCE)
        yield b"".join(
            format_sse_event(id=str(height), data_str=event.decode())
            for height, event in enumerate(events, start)
        )
        start += len(events)
        if not events and closed:
            return
        if not events and error:
            raise error
        await asyncio.sleep(0 if events else _POLL_SECONDS)

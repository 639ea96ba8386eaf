"""The routes that explain a run, while it is open and afterwards: events, samples and steps."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Annotated, Any

from fastapi import Depends, FastAPI, Header, Path, Query, Request, Response

from fairdraw_common.errors import BadInput, NotAttested
from fairdraw_server.evaluator.explain.chronicle import Chronicle
from fairdraw_server.evaluator.explain.events import EventPage, Listeners, event_page
from fairdraw_server.evaluator.explain.samples import SamplePage, sample_page
from fairdraw_server.evaluator.explain.steps import StepPage, step_page
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.following import RunJobs
from fairdraw_server.evaluator.work.turns import Turns
from fairdraw_server.evaluator.work.verified import VerifiedRuns
from fairdraw_server.http.errors import failures
from fairdraw_server.http.service import PageStart, RunId

_MOST_REPLAYS = 32
_STREAM = "text/event-stream"
_FAILURES = failures(404, 409, 422, 429, 502, 503)
_STREAMING: dict[int | str, dict[str, Any]] = {
    200: {"content": {_STREAM: {"schema": {"type": "string"}}}},
    204: {"description": "A stream was asked for, and the run has no later event."},
}
Limit = Annotated[int, Query(ge=1, le=1000)]
LastEvent = Annotated[
    int | None, Header(ge=0, lt=2**53, description="The round after which a stream resumes.")
]


def serve_explanations(
    app: FastAPI, ledger_for: Callable[..., Awaitable[LedgerClient]], results: VerifiedRuns
) -> list[Turns]:
    """Add the routes, and return their work, which must be closed when the service stops."""
    chronicles, listeners = RunJobs("following runs", Chronicle), Listeners()
    replaying = Turns("reading samples", _MOST_REPLAYS)
    Ledger = Annotated[LedgerClient, Depends(ledger_for)]

    @app.get(
        "/v1/runs/{id}/events",
        tags=["samples"],
        response_model=EventPage,
        responses=_STREAMING | _FAILURES,
    )
    async def list_events(
        request: Request,
        run_id: RunId,
        ledger: Ledger,
        start: PageStart = 0,
        limit: Limit = 100,
        last_event_id: LastEvent = None,
    ) -> Response:
        """What happened in each round so far. `Accept: text/event-stream` follows to the close."""
        # Asked every time: what is kept of a private run must reach only those who may read it.
        status = await asyncio.to_thread(ledger.status, bytes.fromhex(run_id))
        chronicle = chronicles.work_on(ledger, bytes.fromhex(run_id))
        if _STREAM in request.headers.get("accept", ""):
            start = start if last_event_id is None else last_event_id + 1
            return listeners.stream(request, chronicle, ledger, status, start)
        await chronicle.reach(min(status.round, start + limit), request)
        return event_page(chronicle, status, start, limit)

    async def up_to_date(request: Request, run_id: RunId, ledger: Ledger) -> Chronicle:
        status = await asyncio.to_thread(ledger.status, bytes.fromhex(run_id))
        chronicle = chronicles.work_on(ledger, bytes.fromhex(run_id))
        await chronicle.reach(status.round, request)
        return chronicle

    Run = Annotated[Chronicle, Depends(up_to_date)]

    @app.get("/v1/runs/{id}/samples", tags=["samples"], responses=_FAILURES)
    async def list_samples(
        request: Request, run: Run, ledger: Ledger, start: PageStart = 0, limit: Limit = 100
    ) -> SamplePage:
        """The samples that are finished. With many players, a page holds fewer than `limit`."""
        return await replaying.do(request, lambda: sample_page(run, ledger, start, limit))

    @app.get("/v1/runs/{id}/samples/{index}/steps", tags=["samples"], responses=_FAILURES)
    async def list_steps(
        request: Request,
        run: Run,
        ledger: Ledger,
        index: Annotated[int, Path(ge=0, lt=2**53)],
        start: PageStart = 0,
    ) -> StepPage:
        """The commitments and openings that made one finished sample."""
        report = None
        if run.closed:
            # Steps need no values of the game. Without them, only the shares are left out.
            with suppress(BadInput, NotAttested):
                report = (await results.get(request, ledger, run.terms.run)).report
        return await replaying.do(request, lambda: step_page(run, report, ledger, index, start))

    return [chronicles.turns, replaying]

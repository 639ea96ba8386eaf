"""The ledger's routes."""

import asyncio
import itertools
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, closing
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, FastAPI, Query, Request, Response, WebSocket

from fairdraw_common.api.rest import BlockPage, LedgerInfo, ReceiptList, RunPage, RunStatus
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import NotFound
from fairdraw_common.limits import (
    MAX_ATTESTATION_BYTES,
    MAX_HEADER_BYTES,
    MAX_RECEIPT_BYTES,
    MAX_TIMEOUT_MS,
)
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.receipt import Receipt
from fairdraw_server.http.errors import Refused, bounded_body, failures
from fairdraw_server.http.guards import IDLE_SECONDS
from fairdraw_server.http.hosting import Listen, host
from fairdraw_server.http.service import (
    LINES_BODY,
    JsonLines,
    PageStart,
    RunId,
    RunLimit,
    Token,
    new_service,
    request_body,
)
from fairdraw_server.ledger.access import Access, operator_token
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.connection import Websockets
from fairdraw_server.ledger.invitation_page import invitation_page
from fairdraw_server.ledger.ledger import Ledger
from fairdraw_server.ledger.statements import Statements
from fairdraw_server.ledger.storage import open_store

_JSON = "application/json"
_READING = failures(404, 422, 503)
_POSTING = failures(400, 404, 408, 409, 413, 422, 503)


def serve(
    database: str,
    token_file: Path,
    listen: Listen,
    on_ready: Callable[[str], None],
    evaluator: str | None = None,
) -> None:
    """Serve a ledger until it is told to stop.

    `evaluator` is the URL at which parties in a browser are told to ask for their results.
    """
    with closing(open_store(database)) as store:
        access = Access(operator_token(token_file))
        ledger = Ledger(store, evaluator)
        host(ledger_app(ledger, access), listen, on_ready, on_stop=ledger.stop)


def ledger_app(ledger: Ledger, access: Access) -> FastAPI:
    """The ledger's REST routes and its websocket."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        ledger.start()
        yield

    app = new_service(
        "fairdraw ledger",
        "Enforces rounds, and signs and stores blocks. Players use the websocket /v1/runs/{id}/ws.",
        ledger.metrics.registry,
        check_health=ledger.check_health,
        lifespan=lifespan,
    )
    websockets = Websockets(ledger)

    async def readable(run_id: RunId, token: Token) -> ArchivedRun:
        run = await ledger.find(run_id)
        if run is None or not access.may_read(token, run.terms):
            raise NotFound("there is no such run, or it is private, or it was removed")
        return run

    Run = Annotated[ArchivedRun, Depends(readable)]

    @app.get("/v1/ledger", tags=["runs"])
    async def get_ledger() -> LedgerInfo:
        return LedgerInfo(key=ledger.key.public)

    @app.post(
        "/v1/runs",
        tags=["runs"],
        status_code=201,
        responses=failures(400, 401, 409, 413, 422, 429, 503),
        openapi_extra=request_body(_JSON, {"$ref": "#/components/schemas/Header"}),
    )
    async def create_run(request: Request, token: Token) -> RunStatus:
        """The body is the transcript's first line. Only the operator may create a run."""
        access.require_operator(token, "creating a run")
        body = b"".join([chunk async for chunk in bounded_body(request, MAX_HEADER_BYTES)])
        header = await asyncio.to_thread(Header.decode, body)
        return await ledger.status(await ledger.create(header))

    @app.get("/v1/runs", tags=["runs"], responses=failures(422, 503))
    async def list_runs(token: Token, start: PageStart = 0, limit: RunLimit = 50) -> RunPage:
        """Private runs are listed to the operator alone."""
        runs = await ledger.newest(start, limit + 1, private_too=access.is_operator(token))
        page = [await ledger.status(run) for run in runs[:limit]]
        return RunPage(runs=tuple(page), next=start + limit if len(runs) > limit else None)

    @app.get("/v1/runs/{id}", tags=["runs"], responses=_READING, response_model=RunStatus)
    async def get_run(request: Request, response: Response, run_id: RunId, token: Token) -> Any:
        """This is a run's invitation. A browser gets it as a page."""
        response.headers["vary"] = "accept"
        if not request.headers.get("accept", "").startswith("text/html"):
            return await ledger.status(await readable(run_id, token), in_full=True)
        try:
            return invitation_page(await ledger.status(await readable(run_id, token), in_full=True))
        except NotFound:
            return invitation_page(None)

    @app.post("/v1/runs/{id}/cancel", tags=["runs"], responses=failures(401, 404, 409, 422, 503))
    async def cancel_run(run_id: RunId, token: Token) -> RunStatus:
        """The operator ends a run before its first opening, or once it is abandoned."""
        access.require_operator(token, "cancelling a run")
        run = await readable(run_id, token)
        await ledger.cancel(run)
        return await ledger.status(run)

    @app.post("/v1/runs/{id}/extend", tags=["runs"], responses=failures(401, 404, 409, 422, 503))
    async def extend_round(
        run_id: RunId,
        token: Token,
        by_ms: Annotated[int | None, Query(ge=1, le=MAX_TIMEOUT_MS)] = None,
    ) -> RunStatus:
        """The operator moves the open round's deadline later, by default by a round timeout."""
        access.require_operator(token, "extending a deadline")
        run = await readable(run_id, token)
        await ledger.extend(run, (by_ms or run.terms.parameters.round_timeout_ms) / 1000)
        return await ledger.status(run)

    @app.delete("/v1/runs/{id}", tags=["runs"], responses=failures(401, 404, 409, 422, 503))
    async def remove_run(
        run_id: RunId, token: Token, receipts: Annotated[int, Query(ge=0)], attested: bool
    ) -> RunStatus:
        """The operator removes a closed run for good, and says what its own copy holds."""
        access.require_operator(token, "removing a run")
        run = await readable(run_id, token)
        return await asyncio.shield(ledger.remove(run, receipts=receipts, attested=attested))

    @app.get("/v1/runs/{id}/terms", tags=["runs"], responses=_READING, response_model=Header)
    def get_terms(run: Run) -> Response:
        """The terms with the game: the transcript's first line."""
        return Response(run.header(), media_type=_JSON)

    @app.get("/v1/runs/{id}/blocks", tags=["runs"], responses=_READING, response_model=BlockPage)
    def get_blocks(
        run: Run, start: PageStart = 0, limit: Annotated[int, Query(ge=1, le=1000)] = 100
    ) -> Response:
        """Blocks from height `start`. A page of large blocks holds fewer than `limit`."""
        page = run.page(start, limit)
        end, last = start + len(page), run.stored.blocks
        following = b"null" if last is not None and end >= last else b"%d" % end
        return Response(
            b'{"blocks":[%b],"next":%b}' % (b",".join(page), following), media_type=_JSON
        )

    @app.get(
        "/v1/runs/{id}/transcript", tags=["runs"], responses=_READING, response_class=JsonLines
    )
    async def get_transcript(run: Run, start: PageStart = 0) -> JsonLines:
        """JSON Lines, from line `start`: the terms with the game, then every block so far."""

        def lines() -> Iterator[bytes]:
            if not start:
                yield run.header() + b"\n"
            for page in run.pages(max(0, start - 1)):
                yield b"\n".join([*page, b""])

        return JsonLines(lines())

    _add_statement_routes(app, ledger.statements, readable)

    @app.websocket("/v1/runs/{id}/ws")
    async def attend(socket: WebSocket, run_id: RunId) -> None:
        await websockets.attend(socket, run_id)

    return app


def _add_statement_routes(
    app: FastAPI, statements: Statements, readable: Callable[..., Awaitable[ArchivedRun]]
) -> None:
    """Add the routes for attestations and receipts."""
    Run = Annotated[ArchivedRun, Depends(readable)]

    @app.get("/v1/runs/{id}/receipts", tags=["statements"], responses=_READING)
    def get_receipts(run: Run) -> ReceiptList:
        return ReceiptList(receipts=tuple(statements.receipts(run)))

    @app.post(
        "/v1/runs/{id}/receipts",
        tags=["statements"],
        responses=_POSTING,
        openapi_extra=request_body("application/json", {"$ref": "#/components/schemas/Receipt"}),
    )
    async def post_receipt(request: Request, run: Run) -> ReceiptList:
        """Answers with all the run's receipts. Posting one again changes nothing."""
        try:
            async with asyncio.timeout(IDLE_SECONDS):
                body = b"".join([part async for part in bounded_body(request, MAX_RECEIPT_BYTES)])
        except TimeoutError:
            raise Refused(408, "too-slow", "the receipt took too long") from None
        receipts = await statements.add_receipt(run, Receipt.decode(body.strip()))
        return ReceiptList(receipts=tuple(receipts))

    @app.get(
        "/v1/runs/{id}/attestation",
        tags=["statements"],
        responses=_READING,
        response_class=JsonLines,
    )
    def get_attestation(run: Run) -> JsonLines:
        """JSON Lines: the signed statement, then the custodian's values or referee's outcomes."""
        if (statement := statements.attestation(run)) is None:
            raise NotFound("this run has no attestation")
        return JsonLines(itertools.chain([statement.encode() + b"\n"], statements.values(run)))

    @app.post(
        "/v1/runs/{id}/attestation",
        tags=["statements"],
        responses=_POSTING,
        openapi_extra=LINES_BODY,
    )
    async def post_attestation(request: Request, run: Run) -> Attestation:
        """Only the custodian's or referee's first is kept. Posting it again changes nothing."""
        return await statements.attest(run, bounded_body(request, MAX_ATTESTATION_BYTES))

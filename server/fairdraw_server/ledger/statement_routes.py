"""The ledger's routes for attestations and receipts."""

import asyncio
import itertools
from collections.abc import Awaitable, Callable
from typing import Annotated

from fastapi import Depends, FastAPI, Request

from fairdraw_common.api.statements import ReceiptList
from fairdraw_common.errors import NotFound
from fairdraw_common.limits import MAX_ATTESTATION_BYTES, MAX_RECEIPT_BYTES
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.receipt import Receipt
from fairdraw_server.http.errors import Refused, bounded_body, failures
from fairdraw_server.http.guards import IDLE_SECONDS
from fairdraw_server.http.service import LINES_BODY, JsonLines, request_body
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.statements import Statements

_READING = failures(404, 422, 503)
_POSTING = failures(400, 404, 408, 409, 413, 422, 503)


def add_statement_routes(
    app: FastAPI, statements: Statements, readable: Callable[..., Awaitable[ArchivedRun]]
) -> None:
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

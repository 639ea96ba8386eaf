"""The evaluator's routes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import HTMLResponse
from prometheus_client import CollectorRegistry

from fairdraw_common.api.rest import RunPage, RunStatus
from fairdraw_common.api.statements import ReceiptList
from fairdraw_common.display.colour import Glance, coloured_verdict
from fairdraw_common.display.shares_csv import shares_csv
from fairdraw_common.errors import NotFound
from fairdraw_common.results.history import History
from fairdraw_common.results.report import Report, Signatures
from fairdraw_common.results.signatures import signatures_on
from fairdraw_common.values.source import Evaluating
from fairdraw_common.verifier import OwnResult
from fairdraw_server.evaluator.explain.routes import serve_explanations
from fairdraw_server.evaluator.ledger_client import LedgerClient, LedgerClients
from fairdraw_server.evaluator.upload_routes import serve_uploads
from fairdraw_server.evaluator.work.uploads import Uploads
from fairdraw_server.evaluator.work.verified import VerifiedRuns
from fairdraw_server.http.errors import failures
from fairdraw_server.http.hosting import Listen, host
from fairdraw_server.http.service import (
    JsonLines,
    RunId,
    RunLimit,
    Start,
    Token,
    new_service,
)
from fairdraw_server.web.report import report_html
from fairdraw_server.web.site import serve_page

_READING = failures(404, 422, 503)
_VERIFYING = failures(404, 409, 422, 429, 502, 503)


class Csv(Response):
    """An answer for a spreadsheet."""

    media_type = "text/csv"


def serve(
    clients: LedgerClients, evaluating: Evaluating, listen: Listen, on_ready: Callable[[str], None]
) -> None:
    """`evaluating` should report its progress to `jobs.give_way`, so that its work takes turns."""
    app = evaluator_app(clients, evaluating)
    host(app, listen, on_ready, on_stop=app.state.stop)


def evaluator_app(clients: LedgerClients, evaluating: Evaluating) -> FastAPI:
    registry = CollectorRegistry()
    app = new_service(
        "fairdraw evaluator",
        "Verifies one ledger's transcripts, and serves the allocations.",
        registry,
        check_health=lambda: clients("").ledger_key(),
    )
    runs, uploads = VerifiedRuns(evaluating, registry), Uploads()

    async def ledger_for(token: Token) -> LedgerClient:
        return clients(token)

    Ledger = Annotated[LedgerClient, Depends(ledger_for)]

    async def verified(request: Request, run_id: RunId, ledger: Ledger) -> OwnResult:
        return await runs.get(request, ledger, bytes.fromhex(run_id))

    Run = Annotated[OwnResult, Depends(verified)]

    @app.get("/v1/runs", tags=["runs"], responses=failures(422, 503))
    def list_runs(ledger: Ledger, start: Start = 0, limit: RunLimit = 50) -> RunPage:
        """As the ledger lists them."""
        return ledger.run_page(start, limit)

    @app.get("/v1/runs/{id}", tags=["runs"], responses=_READING)
    async def get_run(run_id: RunId, ledger: Ledger) -> RunStatus:
        """As the ledger describes it. An open run is verified for as long as it is asked about."""
        return await runs.status(ledger, bytes.fromhex(run_id))

    @app.get(
        "/v1/runs/{id}/transcript", tags=["runs"], responses=_READING, response_class=JsonLines
    )
    def get_transcript(run_id: RunId, ledger: Ledger) -> JsonLines:
        """As the ledger serves it."""
        ledger.status(bytes.fromhex(run_id))  # Refuse before the answer has begun.
        return JsonLines(ledger.transcript(bytes.fromhex(run_id)))

    @app.get("/v1/runs/{id}/receipts", tags=["runs"], responses=_READING)
    def get_receipts(run_id: RunId, ledger: Ledger) -> ReceiptList:
        """As the ledger serves them."""
        ledger.status(bytes.fromhex(run_id))
        return ReceiptList(receipts=ledger.receipts(bytes.fromhex(run_id)))

    @app.get(
        "/v1/runs/{id}/attestation", tags=["runs"], responses=_READING, response_class=JsonLines
    )
    def get_attestation(run_id: RunId, ledger: Ledger) -> JsonLines:
        """As the ledger serves it."""
        if (chunks := ledger.attestation(bytes.fromhex(run_id))) is None:
            raise NotFound("there is no such run, or it has no attestation")
        return JsonLines(chunks)

    @app.get("/v1/runs/{id}/allocation", tags=["results"], responses=_VERIFYING)
    async def get_allocation(run: Run) -> Report:
        """The report, from a transcript that has passed every check."""
        return run.report

    @app.get("/v1/runs/{id}/history", tags=["results"], responses=_VERIFYING)
    async def get_history(run: Run) -> History:
        return run.history

    @app.get("/v1/runs/{id}/shares.csv", tags=["results"], responses=_VERIFYING, response_class=Csv)
    def get_shares(run: Run) -> Csv:
        return Csv(shares_csv(run.report))

    @app.get(
        "/v1/runs/{id}/report.html",
        tags=["results"],
        responses=_VERIFYING,
        response_class=HTMLResponse,
    )
    def get_report_page(run: Run, ledger: Ledger) -> HTMLResponse:
        return HTMLResponse(report_html(replace(run, report=signed(run, ledger))))

    @app.get("/v1/runs/{id}/verdict", tags=["results"], responses=_VERIFYING)
    def get_verdict(run: Run, ledger: Ledger) -> Glance:
        """The verdict in one line, with the colour that the page gives it."""
        return coloured_verdict(signed(run, ledger))

    def signed(run: OwnResult, ledger: LedgerClient) -> Report:
        return run.report.model_copy(update={"signatures": get_signatures(run, ledger)})

    @app.get("/v1/runs/{id}/signatures", tags=["results"], responses=_VERIFYING)
    def get_signatures(run: Run, ledger: Ledger) -> Signatures:
        """Who has signed this result so far, who another, and who none."""
        receipts = ledger.receipts(run.terms.run)
        return signatures_on(run.report, run.terms, run.values, receipts)

    explaining = serve_explanations(app, ledger_for, runs)
    serve_uploads(app, uploads)
    serve_page(app)

    def stop() -> None:
        uploads.close()
        for turns in (runs.turns, *explaining):
            turns.close()

    app.state.stop = stop
    return app

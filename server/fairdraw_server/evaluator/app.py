"""The evaluator's routes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from fastapi import Depends, FastAPI, Request, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from prometheus_client import CollectorRegistry

from fairdraw_common.api.rest import ReceiptList, RunPage, RunStatus
from fairdraw_common.display.colour import Glance, coloured_verdict
from fairdraw_common.display.shares_csv import shares_csv
from fairdraw_common.errors import NotFound
from fairdraw_common.results.history import History
from fairdraw_common.results.report import Report, Signatures
from fairdraw_common.results.signatures import signatures_on, with_receipts
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.values.source import Evaluating
from fairdraw_common.verifier import OwnResult
from fairdraw_server.evaluator.explain.routes import serve_explanations
from fairdraw_server.evaluator.ledger_client import LedgerClient, LedgerClients
from fairdraw_server.evaluator.upload_routes import serve_uploads
from fairdraw_server.evaluator.work.uploads import Uploads, VerifyFolder
from fairdraw_server.evaluator.work.verified import VerifiedRuns
from fairdraw_server.http.errors import failures
from fairdraw_server.http.service import (
    JsonLines,
    PageStart,
    RunId,
    RunLimit,
    Token,
    new_service,
)
from fairdraw_server.web.bundle import bundle
from fairdraw_server.web.report import report_html
from fairdraw_server.web.site import serve_page

_READING = failures(404, 422, 503)
_VERIFYING = failures(404, 409, 422, 429, 502, 503)


class Csv(Response):
    """An answer for a spreadsheet."""

    media_type = "text/csv"


class Zip(StreamingResponse):
    """A run's folder, streamed."""

    media_type = "application/zip"


def evaluator_app(
    clients: LedgerClients, evaluating: Evaluating, verify_folder: VerifyFolder
) -> FastAPI:
    """The service. `evaluating` should report its progress to `jobs.give_way`, to take turns."""
    registry = CollectorRegistry()
    app = new_service(
        "fairdraw evaluator",
        "Verifies one ledger's transcripts, and serves the allocations.",
        registry,
        check_health=lambda: clients("").ledger_key(),
    )
    runs, uploads = VerifiedRuns(evaluating, registry), Uploads(verify_folder)

    async def ledger_for(token: Token) -> LedgerClient:
        return clients(token)

    Ledger = Annotated[LedgerClient, Depends(ledger_for)]

    async def verified(request: Request, run_id: RunId, ledger: Ledger) -> OwnResult:
        return await runs.get(request, ledger, bytes.fromhex(run_id))

    Run = Annotated[OwnResult, Depends(verified)]

    def signed(run: Run, ledger: Ledger) -> OwnResult:
        """The result with the ledger's receipts, since a dispute among them turns its verdict."""
        return _with_receipts(run, ledger.receipts(run.terms.run))

    Signed = Annotated[OwnResult, Depends(signed)]

    @app.get("/v1/runs", tags=["runs"], responses=failures(422, 503))
    def list_runs(ledger: Ledger, start: PageStart = 0, limit: RunLimit = 50) -> RunPage:
        """The runs, as the ledger lists them."""
        return ledger.run_page(start, limit)

    @app.get("/v1/runs/{id}", tags=["runs"], responses=_READING)
    async def get_run(run_id: RunId, ledger: Ledger) -> RunStatus:
        """The run's status on the ledger. An open run is verified while it is asked about."""
        return await runs.status(ledger, bytes.fromhex(run_id))

    @app.get(
        "/v1/runs/{id}/transcript", tags=["runs"], responses=_READING, response_class=JsonLines
    )
    def get_transcript(run_id: RunId, ledger: Ledger) -> JsonLines:
        """The transcript so far, as the ledger serves it."""
        ledger.status(bytes.fromhex(run_id))  # Refuse before the answer has begun.
        return JsonLines(ledger.transcript(bytes.fromhex(run_id)))

    @app.get("/v1/runs/{id}/receipts", tags=["runs"], responses=_READING)
    def get_receipts(run_id: RunId, ledger: Ledger) -> ReceiptList:
        """The receipts, as the ledger serves them."""
        ledger.status(bytes.fromhex(run_id))
        return ReceiptList(receipts=ledger.receipts(bytes.fromhex(run_id)))

    @app.get(
        "/v1/runs/{id}/attestation", tags=["runs"], responses=_READING, response_class=JsonLines
    )
    def get_attestation(run_id: RunId, ledger: Ledger) -> JsonLines:
        """The custodian's or referee's attestation, as the ledger serves it."""
        if (chunks := ledger.attestation(bytes.fromhex(run_id))) is None:
            raise NotFound("there is no such run, or it has no attestation")
        return JsonLines(chunks)

    @app.get("/v1/runs/{id}/allocation", tags=["results"], responses=_VERIFYING)
    async def get_allocation(run: Signed) -> Report:
        """The report, from a transcript that has passed every check."""
        return run.report

    @app.get("/v1/runs/{id}/history", tags=["results"], responses=_VERIFYING)
    async def get_history(run: Run) -> History:
        """How the shares converged, and when each player withheld."""
        return run.history

    @app.get("/v1/runs/{id}/shares.csv", tags=["results"], responses=_VERIFYING, response_class=Csv)
    def get_shares(run: Signed) -> Csv:
        """The shares, for a spreadsheet."""
        return Csv(shares_csv(run.report))

    @app.get(
        "/v1/runs/{id}/report.html",
        tags=["results"],
        responses=_VERIFYING,
        response_class=HTMLResponse,
    )
    def get_report_page(run: Signed) -> HTMLResponse:
        """The statement, for people."""
        return HTMLResponse(report_html(run))

    @app.get("/v1/runs/{id}/bundle.zip", tags=["results"], responses=_VERIFYING, response_class=Zip)
    def get_bundle(run: Run, ledger: Ledger) -> Zip:
        """The run's whole folder, which `fairdraw verify` takes as it is."""
        run_id = run.terms.run
        receipts = [one for one in ledger.receipts(run_id) if not one.fault(run.terms)]
        files = ledger.transcript(run_id), ledger.attestation(run_id), receipts
        name = f'attachment; filename="fairdraw-{run_id.hex()[:8]}.zip"'
        return Zip(
            bundle(_with_receipts(run, receipts), *files), headers={"content-disposition": name}
        )

    @app.get("/v1/runs/{id}/verdict", tags=["results"], responses=_VERIFYING)
    def get_verdict(run: Signed) -> Glance:
        """The verdict in one line, with the colour that the page gives it."""
        return coloured_verdict(run.report)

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


def _with_receipts(run: OwnResult, receipts: Sequence[Receipt]) -> OwnResult:
    return replace(run, report=with_receipts(run.report, run.terms, run.values, receipts))

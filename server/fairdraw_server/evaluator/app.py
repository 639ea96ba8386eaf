"""The evaluator's routes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from fastapi import Depends, FastAPI, Path, Query, Request, Response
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
from fairdraw_common.verifier import Evaluating
from fairdraw_server.evaluator.explain.samples import SamplePage, sample_page
from fairdraw_server.evaluator.explain.steps import StepPage, step_page
from fairdraw_server.evaluator.ledger_client import LedgerClient, LedgerClients
from fairdraw_server.evaluator.upload_routes import serve_uploads
from fairdraw_server.evaluator.work.turns import Turns
from fairdraw_server.evaluator.work.uploads import Uploads
from fairdraw_server.evaluator.work.verified import VerifiedRun, VerifiedRuns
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

_MOST_REPLAYS = 32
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
    replaying = Turns("reading samples", _MOST_REPLAYS)

    def stop() -> None:
        for work in (runs.turns, uploads, replaying):
            work.close()

    app.state.stop = stop

    async def ledger_for(token: Token) -> LedgerClient:
        return clients(token)

    Ledger = Annotated[LedgerClient, Depends(ledger_for)]

    async def verified(request: Request, run_id: RunId, ledger: Ledger) -> VerifiedRun:
        return await runs.get(request, ledger, bytes.fromhex(run_id))

    Run = Annotated[VerifiedRun, Depends(verified)]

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
        return run.result.report

    @app.get("/v1/runs/{id}/history", tags=["results"], responses=_VERIFYING)
    async def get_history(run: Run) -> History:
        return run.result.history

    @app.get("/v1/runs/{id}/shares.csv", tags=["results"], responses=_VERIFYING, response_class=Csv)
    def get_shares(run: Run) -> Csv:
        return Csv(shares_csv(run.result.report))

    @app.get(
        "/v1/runs/{id}/report.html",
        tags=["results"],
        responses=_VERIFYING,
        response_class=HTMLResponse,
    )
    def get_report_page(run: Run, ledger: Ledger) -> HTMLResponse:
        return HTMLResponse(report_html(replace(run.result, report=signed(run, ledger))))

    @app.get("/v1/runs/{id}/verdict", tags=["results"], responses=_VERIFYING)
    def get_verdict(run: Run, ledger: Ledger) -> Glance:
        """The verdict in one line, with the colour that the page gives it."""
        return coloured_verdict(signed(run, ledger))

    def signed(run: VerifiedRun, ledger: LedgerClient) -> Report:
        return run.result.report.model_copy(update={"signatures": get_signatures(run, ledger)})

    @app.get("/v1/runs/{id}/signatures", tags=["results"], responses=_VERIFYING)
    def get_signatures(run: Run, ledger: Ledger) -> Signatures:
        """Who has signed this result so far, who another, and who none."""
        result = run.result
        receipts = ledger.receipts(result.terms.run)
        return signatures_on(result.report, result.terms, result.values, receipts)

    @app.get("/v1/runs/{id}/samples", tags=["samples"], responses=_VERIFYING)
    async def list_samples(
        request: Request,
        run: Run,
        ledger: Ledger,
        start: Start = 0,
        limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    ) -> SamplePage:
        """With many players, a page holds fewer than `limit`."""
        return await replaying.do(request, lambda: sample_page(run.index, ledger, start, limit))

    @app.get("/v1/runs/{id}/samples/{index}/steps", tags=["samples"], responses=_VERIFYING)
    async def list_steps(
        request: Request,
        run: Run,
        ledger: Ledger,
        index: Annotated[int, Path(ge=0, lt=2**53)],
        start: Start = 0,
    ) -> StepPage:
        """The commitments and openings that made one sample."""
        report = run.result.report
        return await replaying.do(
            request, lambda: step_page(run.index, report, ledger, index, start)
        )

    serve_uploads(app, uploads)
    serve_page(app)
    return app

"""The routes that take a transcript or a bundle from any ledger."""

from typing import Annotated, Any

from fastapi import Depends, FastAPI, Query, Request
from fastapi.responses import HTMLResponse

from fairdraw_common.results.report import Report
from fairdraw_common.verifier import Result
from fairdraw_server.evaluator.work.uploads import Uploads
from fairdraw_server.http.errors import failures
from fairdraw_server.http.service import LINES_BODY, RUN_ID
from fairdraw_server.web.report import report_html

_UPLOADING: dict[str, Any] = {
    "tags": ["results"],
    "responses": failures(400, 408, 409, 413, 422, 429, 503),
    "openapi_extra": LINES_BODY,
}
ExpectedRun = Annotated[
    str | None, Query(pattern=RUN_ID, description="Without it, nobody checks whose keys signed.")
]


def serve_uploads(app: FastAPI, uploads: Uploads) -> None:
    """Add the routes that verify what is sent to them."""

    async def uploaded(request: Request, run: ExpectedRun = None) -> Result:
        return await uploads.verify(request, bytes.fromhex(run) if run else None)

    Upload = Annotated[Result, Depends(uploaded)]

    @app.post("/v1/verify", **_UPLOADING)
    async def verify(result: Upload) -> Report:
        """Verifies the transcript or the bundle in the body, from any ledger. Nothing is kept."""
        return result.report

    @app.post("/v1/verify/report.html", response_class=HTMLResponse, **_UPLOADING)
    def verify_for_people(result: Upload) -> HTMLResponse:
        """Verifies it likewise, and gives the statement for people."""
        return HTMLResponse(report_html(result))

"""What the ledger and the evaluator share: health, metrics, errors and OpenAPI."""

import json
import re
from collections.abc import Callable
from importlib.metadata import version
from importlib.resources import files
from typing import Annotated, Any, Literal

from fastapi import Depends, FastAPI, Path, Query, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    ProcessCollector,
    generate_latest,
)
from pydantic import BaseModel
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import PlainTextResponse, StreamingResponse
from starlette.types import Receive, Scope, Send

from fairdraw_server.http.errors import answer_problems, failures
from fairdraw_server.web.site import serve_api_docs

RUN_ID = "^[0-9a-f]{64}$"
RunId = Annotated[
    str, Path(alias="id", pattern=RUN_ID, description="The SHA-256 of the run's terms.")
]
PageStart = Annotated[int, Query(ge=0, lt=2**53, description="Where the page starts, from 0.")]
RunLimit = Annotated[int, Query(ge=1, le=100)]
_BEARER = HTTPBearer(auto_error=False, description="The operator's token, or a read pass.")


async def _token(given: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]) -> str:
    return given.credentials if given else ""


Token = Annotated[str, Depends(_token)]


class JsonLines(StreamingResponse):
    """A transcript, streamed."""

    media_type = "application/x-ndjson"


def request_body(media_type: str, schema: dict[str, str]) -> dict[str, Any]:
    """Describe a body, for the `openapi_extra` of a route that reads it itself."""
    return {"requestBody": {"required": True, "content": {media_type: {"schema": schema}}}}


# Tools that read the schema seldom know how to write JSON Lines.
LINES_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "content": {
            media_type: {"schema": {"type": "string"}}
            for media_type in (JsonLines.media_type, "text/plain")
        },
    }
}


class _OpenToPages(CORSMiddleware):
    """Lets any origin call the routes of a run that it can name, as a party's page must.

    No other route is open: a site that the operator visits must not list the runs.
    """

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_of_a_run = re.match("/v1/runs/[0-9a-f]{64}", scope.get("path", ""))
        await (super().__call__ if is_of_a_run else self.app)(scope, receive, send)


class _Service(FastAPI):
    def openapi(self) -> dict[str, Any]:
        schema = super().openapi()
        models = schema["components"]["schemas"]
        examples = json.loads(files(__package__).joinpath("examples.json").read_bytes())
        for name in models.keys() & examples.keys():
            models[name]["examples"] = [examples[name]]
        routes = [route for methods in schema["paths"].values() for route in methods.values()]
        for status, answer in (item for route in routes for item in route["responses"].items()):
            if int(status) >= 400:
                # FastAPI gives a route's errors the media type of its success.
                answer["content"] = {"application/json": answer["content"].popitem()[1]}
        return schema


class Health(BaseModel):
    """The service can do its job."""

    status: Literal["ok"] = "ok"


def new_service(
    title: str,
    summary: str,
    registry: CollectorRegistry,
    *,
    check_health: Callable[[], object] = lambda: None,
    lifespan: Any = None,
) -> FastAPI:
    """An app with the routes and handlers that both services have.

    `check_health` raises `ConnectionLost` while the service cannot do its job.
    """
    app = _Service(
        title=title,
        summary=summary,
        version=version("fairdraw"),
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
    )
    answer_problems(app)
    app.add_middleware(
        _OpenToPages,
        allow_origins=["*"],
        allow_methods=["GET", "POST"],
        allow_headers=["authorization"],
        allow_private_network=True,
    )
    serve_api_docs(app)
    ProcessCollector(registry=registry)

    @app.get("/healthz", tags=["operation"], responses=failures(503))
    def health() -> Health:
        check_health()
        return Health()

    @app.get("/metrics", tags=["operation"], response_class=PlainTextResponse)
    async def metrics() -> Response:
        """In Prometheus's text format."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return app

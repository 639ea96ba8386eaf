"""What the ledger and the evaluator share: health, metrics, errors and OpenAPI."""

from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated, Any, Literal

from fastapi import Depends, FastAPI, Path, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    ProcessCollector,
    generate_latest,
)
from pydantic import BaseModel
from starlette.responses import PlainTextResponse

from fairdraw_server.problems import answer_problems, failures

RunId = Annotated[
    str, Path(alias="id", pattern="^[0-9a-f]{64}$", description="The SHA-256 of the run's terms.")
]
_BEARER = HTTPBearer(auto_error=False, description="The operator's token, or a read pass.")


async def _token(given: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]) -> str:
    return given.credentials if given else ""


Token = Annotated[str, Depends(_token)]


class Health(BaseModel):
    status: Literal["ok"] = "ok"


def new_service(
    title: str,
    summary: str,
    registry: CollectorRegistry,
    *,
    check_health: Callable[[], None] = lambda: None,
    lifespan: Any = None,
) -> FastAPI:
    """`check_health` raises `ConnectionLost` while the service cannot do its job."""
    # FastAPI's own pages load their scripts from other hosts.
    app = FastAPI(
        title=title,
        summary=summary,
        version=version("fairdraw"),
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
    )
    answer_problems(app)
    ProcessCollector(registry=registry)

    @app.get("/healthz", tags=["operation"], responses=failures(503))
    async def health() -> Health:
        check_health()
        return Health()

    @app.get("/metrics", tags=["operation"], response_class=PlainTextResponse)
    async def metrics() -> Response:
        """In Prometheus's text format."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return app

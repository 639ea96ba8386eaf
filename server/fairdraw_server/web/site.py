"""Serves the pages and their files from the installed packages."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from fairdraw_server.web.report import source_hash

_HERE = Path(__file__).parent
_IMPORT_MAP = '{"imports": {"fairdraw/": "./static/"}}'
_HEADERS = {
    "content-security-policy": (
        f"default-src 'self'; script-src 'self' {source_hash(_IMPORT_MAP)}; "
        "img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"
    ),
    "referrer-policy": "no-referrer",
}
# Some systems call it text/plain, which browsers refuse to run.
mimetypes.add_type("text/javascript", ".js")


def serve_api_docs(app: FastAPI) -> None:
    """FastAPI's own page loads Swagger UI from another host, and starts it with inline script."""
    _add_page(app, "/docs", "docs/index.html")
    swagger_ui = ("fastapi_offline", "static")
    app.mount("/docs", StaticFiles(directory=_HERE / "docs", packages=[swagger_ui]))


def serve_page(app: FastAPI) -> None:
    _add_page(app, "/", "index.html")
    app.mount("/static", StaticFiles(directory=_HERE / "static"))


def _add_page(app: FastAPI, path: str, file: str) -> None:
    @app.get(path, include_in_schema=False)
    async def page() -> FileResponse:
        return FileResponse(_HERE / file, headers=_HEADERS)

"""The one shape of every error that either service answers with."""

from collections.abc import AsyncIterator
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from fairdraw_common.api.rest import Failure, Problem
from fairdraw_common.chain.evidence import LedgerConvicted
from fairdraw_common.errors import (
    BadInput,
    ConnectionLost,
    FairdrawError,
    InvalidTranscript,
    LedgerFault,
    NotAttested,
    NotFound,
)


class Refused(FairdrawError):
    """A request that is turned away with this HTTP status."""

    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.status = status
        self.code = code


_BY_TYPE: dict[type[FairdrawError], tuple[int, str]] = {
    NotFound: (404, "not-found"),
    BadInput: (422, "bad-input"),
    LedgerConvicted: (422, "ledger-convicted"),
    LedgerFault: (502, "ledger-fault"),
    InvalidTranscript: (422, "invalid-transcript"),
    NotAttested: (409, "not-attested"),
    ConnectionLost: (503, "unavailable"),
}
"""Each subclass comes before its base."""


def failures(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Describe these error statuses, for a route's `responses`."""
    return {
        status: {"model": Failure, "description": HTTPStatus(status).phrase} for status in statuses
    }


def answer_problems(app: FastAPI) -> None:
    """Make the app answer every error with a `Failure`."""

    @app.exception_handler(Refused)
    async def refused(request: Request, error: Refused) -> JSONResponse:
        challenge = {"www-authenticate": "Bearer"} if error.status == 401 else None
        return _failure(error.status, error.code, str(error), challenge)

    async def by_type(request: Request, error: Exception) -> JSONResponse:
        status, code = next(answer for kind, answer in _BY_TYPE.items() if isinstance(error, kind))
        return _failure(status, code, str(error))

    for kind in _BY_TYPE:
        app.add_exception_handler(kind, by_type)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        # FastAPI's own answer echoes the input, and fails on NaN.
        first = error.errors()[0]
        return _failure(422, "bad-input", f"{first['loc'][-1]}: {first['msg']}")

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> JSONResponse:
        phrase = HTTPStatus(error.status_code).phrase.lower()
        return _failure(error.status_code, phrase.replace(" ", "-"), phrase, error.headers)

    @app.exception_handler(ClientDisconnect)
    async def gone(request: Request, error: ClientDisconnect) -> JSONResponse:
        return _failure(400, "bad-input", "the request was cut off")

    @app.exception_handler(Exception)
    async def unexpected(request: Request, error: Exception) -> JSONResponse:
        return _failure(500, "internal", "the service failed; its log has the cause")


async def bounded_body(request: Request, limit: int) -> AsyncIterator[bytes]:
    """A request's body as it arrives, refused once it passes `limit` bytes."""
    too_large = Refused(413, "too-large", f"the body can be at most {limit:,} bytes")
    declared = request.headers.get("content-length", "0")
    if declared.isdecimal() and int(declared) > limit:
        raise too_large
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > limit:
            raise too_large
        yield chunk


def _failure(status: int, code: str, message: str, headers: Any = None) -> JSONResponse:
    text = message.encode(errors="replace").decode()
    return JSONResponse(
        Failure(error=Problem(code=code, message=text)).model_dump(), status, headers
    )

"""The REST routes of a ledger, as a player, an organiser or an auditor calls them."""

import itertools
import logging
import ssl
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, ValidationError

from fairdraw_common.api.rest import BlockPage, Failure, LedgerInfo, ReceiptList, RunPage, RunStatus
from fairdraw_common.chain.blocks import Block
from fairdraw_common.chain.transcript import Header, lines_of
from fairdraw_common.errors import (
    BadInput,
    ConnectionLost,
    InvalidTranscript,
    LedgerFault,
    Malformed,
    NotFound,
)
from fairdraw_common.limits import MAX_HEADER_BYTES
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.receipt import Receipt
from fairdraw_player.net.address import LedgerAddress, certificate_refusal

M = TypeVar("M", bound=BaseModel)
_TIMEOUT_SECONDS, _SHORTEST_TIMEOUT_SECONDS = 60.0, 5.0
_RETRY_SECONDS = 0.5
_log = logging.getLogger("fairdraw.player")


class _Down(ConnectionLost):
    """The service may answer if it is asked again."""


class Rest:
    """A client of one ledger or evaluator."""

    def __init__(
        self, address: LedgerAddress, token: str | None = None, *, read_timeout: float | None = 60
    ) -> None:
        """Call the service at `address` with `token`: the operator's, or a read pass."""
        if token is not None and not (token.isascii() and token.isprintable()):
            raise BadInput("the token holds characters that no token has")
        self._address = address
        self._read_timeout = read_timeout
        self._headers = {"authorization": f"Bearer {token}"} if token else {}

    def ledger_key(self) -> str:
        return self.fetch(LedgerInfo, "GET", "/v1/ledger").key

    def create(self, header: Header) -> RunStatus:
        return self.fetch(RunStatus, "POST", "/v1/runs", content=header.encode())

    def status(self, run: bytes) -> RunStatus:
        return self.fetch(RunStatus, "GET", f"/v1/runs/{run.hex()}")

    def cancel(self, run: bytes) -> RunStatus:
        return self.fetch(RunStatus, "POST", f"/v1/runs/{run.hex()}/cancel")

    def extend(self, run: bytes, by_ms: int | None) -> RunStatus:
        path = f"/v1/runs/{run.hex()}/extend"
        return self.fetch(RunStatus, "POST", path, params={"by_ms": by_ms} if by_ms else {})

    def remove(self, run: bytes, *, receipts: int, attested: bool) -> RunStatus:
        """Remove a closed run, unless it has more statements than the caller says it has copied."""
        copied = {"receipts": receipts, "attested": attested}
        return self.fetch(RunStatus, "DELETE", f"/v1/runs/{run.hex()}", params=copied)

    def run_page(self, start: int, limit: int) -> RunPage:
        return self.fetch(RunPage, "GET", "/v1/runs", params={"start": start, "limit": limit})

    def runs(self) -> Iterator[RunStatus]:
        """All the runs that the caller may see, newest first."""
        start: int | None = 0
        while start is not None:
            page = self.run_page(start, 50)
            yield from page.runs
            start = page.next

    def blocks(self, run: bytes, start: int) -> Iterator[Block]:
        """The blocks from that height to the latest, unchecked."""
        path = f"/v1/runs/{run.hex()}/blocks"
        while blocks := self.fetch(BlockPage, "GET", path, params={"start": start}).blocks:
            yield from blocks
            start += len(blocks)

    def header(self, run: bytes, *, give_up_after: float | None = None) -> Header:
        """The terms and the game, checked against the run id: the ledger is not trusted.

        A ledger that is down is tried again for `give_up_after` seconds.
        """
        path = f"/v1/runs/{run.hex()}/terms"
        try:
            header = Header.decode(
                self._body("GET", path)
                if give_up_after is None
                else self._await(path, give_up_after)
            )
        except Malformed as error:
            raise LedgerFault(f"the ledger sent invalid terms: {error}") from None
        if header.terms.run != run:
            raise LedgerFault("the ledger sent terms that are not those of this run id")
        return header

    def transcript(self, run: bytes) -> Iterator[bytes]:
        return self.download(f"/v1/runs/{run.hex()}/transcript")

    def lines(self, run: bytes, start: int) -> Iterator[bytes]:
        """The transcript's lines so far, from that one. Line 0 holds the terms."""
        for line in lines_of(self.download(f"/v1/runs/{run.hex()}/transcript?start={start}")):
            if start and line.startswith(b'{"type":"terms"'):
                # An earlier release's ledger always starts from the top.
                yield from (block.encode() for block in self.blocks(run, start - 1))
                return
            yield line

    def attestation(self, run: bytes) -> Iterator[bytes] | None:
        """The run's attestation as it arrives, or None if the run has none."""
        chunks = self.download(f"/v1/runs/{run.hex()}/attestation")
        try:
            return itertools.chain([next(chunks, b"")], chunks)
        except NotFound:
            self.status(run)  # A run that may not be read gets the same answer, and raises here.
            return None

    def attest(self, run: bytes, chunks: Iterable[bytes]) -> None:
        """Upload an attestation."""
        self.fetch(Attestation, "POST", f"/v1/runs/{run.hex()}/attestation", content=chunks)

    def receipts(self, run: bytes) -> tuple[Receipt, ...]:
        """The run's receipts, unchecked. An earlier release's ledger has none."""
        try:
            return self.fetch(ReceiptList, "GET", f"/v1/runs/{run.hex()}/receipts").receipts
        except NotFound:
            return ()

    def post_receipt(self, receipt: Receipt) -> tuple[Receipt, ...]:
        """Post a receipt, and return all of the run's."""
        path = f"/v1/runs/{receipt.run}/receipts"
        return self.fetch(ReceiptList, "POST", path, content=receipt.encode()).receipts

    def download(self, path: str) -> Iterator[bytes]:
        """An answer's body, a chunk at a time."""
        with self._response("GET", path) as response:
            yield from response.iter_bytes()

    def fetch(self, model: type[M], method: str, path: str, **request: Any) -> M:
        """Make a request, and read its answer as `model`."""
        try:
            return model.model_validate_json(self._body(method, path, **request))
        except ValidationError:
            raise ConnectionLost(f"{self._address.url} does not answer as fairdraw does") from None

    def _await(self, path: str, seconds: float) -> bytes:
        give_up_at, warned = time.monotonic() + seconds, False
        timeout = min(_TIMEOUT_SECONDS, max(_SHORTEST_TIMEOUT_SECONDS, seconds))
        while True:
            try:
                return self._body("GET", path, timeout=timeout)
            except _Down as error:
                if time.monotonic() >= give_up_at:
                    raise ConnectionLost(f"gave up on the ledger: {error}") from None
                if not warned:
                    _log.warning("No answer from the ledger (%s); trying again.", error)
                    warned = True
            time.sleep(_RETRY_SECONDS)

    def _body(self, method: str, path: str, **request: Any) -> bytes:
        with self._response(method, path, **request) as response:
            return _read(response)

    @contextmanager
    def _response(self, method: str, path: str, **request: Any) -> Iterator[httpx.Response]:
        address = self._address
        try:
            with (
                httpx.Client(
                    base_url=address.url,
                    headers=self._headers | {"content-type": "application/json"},
                    verify=address.tls or _trusting_nobody(),
                    proxy=address.proxy,
                    trust_env=False,
                    timeout=httpx.Timeout(_TIMEOUT_SECONDS, read=self._read_timeout),
                ) as client,
                client.stream(method, path, **request) as response,
            ):
                if not response.is_success:
                    raise _refusal(response, address.url)
                yield response
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            lasting = isinstance(error, httpx.InvalidURL) or certificate_refusal(error)
            kind = ConnectionLost if lasting else _Down
            raise kind(f"cannot reach {address.url}: {address.explain(error)}") from None


@cache
def _trusting_nobody() -> ssl.SSLContext:
    """An empty context for plain HTTP, where httpx would load certificates for each request."""
    return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _refusal(response: httpx.Response, url: str) -> Exception:
    lost = _Down if response.is_server_error else ConnectionLost
    try:
        problem = Failure.model_validate_json(_read(response)).error
    except ValidationError:
        return lost(f"{url} answered with HTTP status {response.status_code}")
    if problem.code == "invalid-transcript":
        return InvalidTranscript(problem.message)
    if problem.code == "not-found":
        return NotFound(problem.message[:1000])
    kind = BadInput if response.is_client_error else lost
    return kind(f"{url} says: {problem.message[:1000]}")


def _read(response: httpx.Response) -> bytes:
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_HEADER_BYTES:
            raise ConnectionLost("the answer is larger than any that fairdraw gives")
    return bytes(body)

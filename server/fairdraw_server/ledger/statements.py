"""Keeps what is signed beside a closed run's chain. Its signature is each one's only credential."""

import asyncio
import logging
import tempfile
import weakref
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from typing import IO

from fairdraw_common.chain.blocks import Block, block_hash
from fairdraw_common.chain.transcript import lines_of
from fairdraw_common.errors import BadInput, InvalidTranscript, NotFound
from fairdraw_common.limits import MAX_RECEIPT_BYTES, MAX_RECEIPTS_A_PLAYER
from fairdraw_common.statements.attestation import Attestation, attester_role
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.values.lines import digest_of_lines
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.guards import IDLE_SECONDS
from fairdraw_server.http.logs import event
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.storage.store import StorageFailure, Store

UPLOAD_SECONDS = 3600
_CHUNK_BYTES = 1 << 20


class Statements:
    """Checks and stores statements. Each is on disk before it is acknowledged."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._locks = weakref.WeakValueDictionary[tuple[str, str], asyncio.Lock]()

    @asynccontextmanager
    async def held(self, run: ArchivedRun) -> AsyncIterator[None]:
        """Let no statement be added to the run meanwhile."""
        async with self._adding(run, "attestation"), self._adding(run, "receipts"):
            yield

    @asynccontextmanager
    async def _adding(self, run: ArchivedRun, kind: str) -> AsyncIterator[None]:
        async with self._locks.setdefault((run.id, kind), asyncio.Lock()):
            if await asyncio.to_thread(self._store.was_removed, run.id):
                raise NotFound("the run has just been removed")
            yield

    def receipts(self, run: ArchivedRun) -> list[Receipt]:
        return list(map(Receipt.decode, self._store.extras(run.stored.number, "receipts")))

    async def add_receipt(self, run: ArchivedRun, receipt: Receipt) -> list[Receipt]:
        """Store a receipt, and return all of the run's.

        One for another closing block is kept too: it shows that its signer saw another chain.
        """
        _require_closed(run)
        if fault := receipt.fault(run.terms):
            raise BadInput(fault)
        async with self._adding(run, "receipts"):
            kept = await asyncio.to_thread(self.receipts, run)
            own = [other.message() for other in kept if other.player == receipt.player]
            if receipt.message() in own:
                return kept
            if len(own) >= MAX_RECEIPTS_A_PLAYER:
                raise Refused(
                    409, "too-many-receipts", f"this player has signed {len(own)} already"
                )
            place = (run.stored.number, "receipts", len(kept))
            await asyncio.to_thread(self._store.put_extra, *place, receipt.encode())
        return [*kept, receipt]

    def attestation(self, run: ArchivedRun) -> Attestation | None:
        kept = self._store.extras(run.stored.number, "attestation") if run.terms.attester else []
        return Attestation.decode(kept[0]) if kept else None

    def values(self, run: ArchivedRun) -> Iterator[bytes]:
        """The lines that the attestation signs, in the chunks in which they are stored."""
        position = 0
        while chunks := self._store.extras(run.stored.number, "values", position, 1):
            yield chunks[0]
            position += 1

    async def attest(self, run: ArchivedRun, body: AsyncIterator[bytes]) -> Attestation:
        """Store a run's first attestation, which is final.

        Its values are not read until its signature is known to be good.
        """
        _require_closed(run)
        statement, start = await _first_line(body)
        statement.check(run.terms)
        role = attester_role(run.terms)
        async with self._adding(run, "attestation"):
            if statement.head != await asyncio.to_thread(_head, run):
                raise InvalidTranscript("this attestation is for another closing block")
            if kept := await asyncio.to_thread(self.attestation, run):
                if kept.values != statement.values:
                    raise Refused(
                        409,
                        "attested",
                        f"the {role} has attested other values already",
                    )
                await _discard(body)
                return kept
            try:
                await self._receive_values(run, statement, start, body)
            except OSError as error:
                event("no room for an upload", logging.ERROR, run=run.id, cause=str(error))
                await _discard(body)
                raise StorageFailure(
                    f"the ledger cannot write to its temporary folder: {error.strerror}. Its "
                    "operator must make room there, or set TMPDIR to another folder"
                ) from None
        event("run attested", run=run.id)
        return statement

    async def _receive_values(
        self, run: ArchivedRun, statement: Attestation, start: bytes, rest: AsyncIterator[bytes]
    ) -> None:
        """Hold the values in a temporary file until they are known to be the signed ones."""
        with tempfile.TemporaryFile() as file:
            file.write(start)
            try:
                async with asyncio.timeout(UPLOAD_SECONDS):
                    async for chunk in rest:
                        file.write(chunk)
            except TimeoutError:
                raise Refused(408, "too-slow", "the upload took too long") from None
            await asyncio.to_thread(self._keep, run, statement, file)

    def _keep(self, run: ArchivedRun, statement: Attestation, file: IO[bytes]) -> None:
        """Store the values and then the statement, in chunks so as not to hold up other runs."""
        number = run.stored.number
        if digest_of_lines(lines_of(_chunks(file))) != statement.values:
            role = attester_role(run.terms)
            raise InvalidTranscript(f"these values are not those that the {role} signed")
        self._store.drop_extras(number, "values")
        for position, chunk in enumerate(_chunks(file)):
            self._store.put_extra(number, "values", position, chunk)
        self._store.put_extra(number, "attestation", 0, statement.encode())


async def _discard(body: AsyncIterator[bytes]) -> None:
    """Read a request to its end: a sender that is cut off in the middle never reads the answer."""
    with suppress(TimeoutError):
        async with asyncio.timeout(UPLOAD_SECONDS):
            async for _ in body:
                pass


def _require_closed(run: ArchivedRun) -> None:
    if run.stored.blocks is None:
        raise Refused(409, "not-closed", "the run has not ended yet")


def _head(run: ArchivedRun) -> str:
    (closing,) = run.page((run.stored.blocks or 0) - 1, 1)
    return block_hash(run.terms, Block.decode(closing)).hex()


async def _first_line(body: AsyncIterator[bytes]) -> tuple[Attestation, bytes]:
    """The statement, and what was read beyond it."""
    read = b""
    with suppress(TimeoutError):
        async with asyncio.timeout(IDLE_SECONDS):
            async for chunk in body:
                read += chunk
                if b"\n" in read or len(read) > MAX_RECEIPT_BYTES:
                    break
    line, _, rest = read.partition(b"\n")
    return Attestation.decode(line[:MAX_RECEIPT_BYTES].strip()), rest


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(lambda: file.read(_CHUNK_BYTES), b"")

"""Verifies a transcript that anyone sends, within limits on size, work and time."""

import asyncio
import tempfile
import time
from typing import IO

from fastapi import Request

from fairdraw_common.chain.gate import Chain
from fairdraw_common.results.report import Report
from fairdraw_common.verifier import verify_transcript
from fairdraw_server.evaluator.threads import Threads
from fairdraw_server.http.errors import Refused, bounded_body

MAX_UPLOAD_BYTES = 256 << 20
MAX_UPLOADS = 8
MAX_SAMPLES_TIMES_PLAYERS = 200_000_000
"""A seeded transcript of a few kilobytes can ask for any amount of work."""
UPLOAD_SECONDS = 300
"""To arrive, and again to be verified."""
_ADVICE = "check it on your own machine with `fairdraw verify`"


class Uploads:
    """The transcripts that are arriving or being verified."""

    def __init__(self) -> None:
        self._places = asyncio.Semaphore(MAX_UPLOADS)
        self._threads = Threads(1, "with other uploads")

    async def verify(self, request: Request, run: bytes | None) -> Report:
        if self._places.locked():
            raise Refused(429, "busy", f"{MAX_UPLOADS} uploads are under way; try again shortly")
        async with self._places:
            # On disk first, so that a slow sender holds no thread.
            with tempfile.TemporaryFile() as file:
                try:
                    async with asyncio.timeout(UPLOAD_SECONDS):
                        async for chunk in bounded_body(request, MAX_UPLOAD_BYTES):
                            file.write(chunk)
                except TimeoutError:
                    raise Refused(408, "too-slow", "the upload took too long") from None
                return await self._threads.do(lambda: _verify(file, run))


def _verify(file: IO[bytes], run: bytes | None) -> Report:
    """A Python game stays without its code here: strangers may not spend its evaluations."""
    deadline = time.monotonic() + UPLOAD_SECONDS

    def within_time(stage: str, done: int, total: int) -> None:
        if time.monotonic() > deadline:
            raise Refused(413, "too-large", f"this transcript takes too long; {_ADVICE}")

    def within_work(chain: Chain) -> None:
        if chain.machine.sampler.target * len(chain.terms.roster) > MAX_SAMPLES_TIMES_PLAYERS:
            raise Refused(413, "too-large", f"this transcript has too many samples; {_ADVICE}")

    file.seek(0)
    chunks = iter(lambda: file.read(1 << 18), b"")
    return verify_transcript(
        chunks, run=run, progress=within_time, between_batches=within_work
    ).report

"""Verifies a transcript or a bundle that anyone sends, within limits on size, work and time."""

import codecs
import os
import shutil
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import IO

from fastapi import Request

from fairdraw_common.chain.gate import Chain
from fairdraw_common.errors import BadInput, InvalidTranscript
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import OwnResult, verify_transcript
from fairdraw_server.evaluator.work.arrivals import Arrivals
from fairdraw_server.evaluator.work.jobs import give_way
from fairdraw_server.evaluator.work.pacing import paced
from fairdraw_server.evaluator.work.turns import Turns
from fairdraw_server.http.errors import Refused
from fairdraw_server.web.bundle import unpack

MAX_UPLOAD_BYTES = 256 << 20
MAX_UPLOADS = 8
MAX_LARGE_GAMES = 2
LARGE_GAME_BYTES = 1 << 20
"""A game is read in one go and stays in memory, so large ones have fewer places, of their own."""
MAX_CPU_SECONDS = 300
MAX_SAMPLES_TIMES_PLAYERS = 200_000_000
"""A seeded transcript of a few kilobytes can ask for any amount of work. This refuses it early."""
_CHUNK_BYTES = 1 << 15
_ADVICE = "check it on your own machine with `fairdraw verify`"

Chunks = Iterable[bytes]
VerifyFiles = Callable[[Chunks, Callable[[], Chunks | None]], OwnResult]
"""Verifies a transcript, given a way to fetch its attestation."""
VerifyFolder = Callable[[Path, VerifyFiles], OwnResult]
"""Holds all the files of a run's folder to the result that `VerifyFiles` gives."""


class Uploads:
    """The files that are arriving or being verified."""

    def __init__(self, verify_folder: VerifyFolder) -> None:
        self._verify_folder = verify_folder
        self._arrivals = Arrivals()
        self._small = Turns("with other uploads", MAX_UPLOADS)
        self._large = Turns("with other large games", MAX_LARGE_GAMES)

    async def verify(self, request: Request, run: bytes | None) -> OwnResult:
        """The result of the transcript, or of the zip file of a run, in the request's body."""
        verify = partial(_verify, run)
        try:
            with tempfile.TemporaryFile() as file:
                await self._arrivals.receive(request, file, MAX_UPLOAD_BYTES)
                file.seek(0)
                start = file.read(LARGE_GAME_BYTES)
                if start.startswith(b"PK"):  # The size of its game cannot be seen from outside.
                    return await self._large.do(request, lambda: self._verify_bundle(file, verify))
                file.seek(0)
                chunks = iter(partial(file.read, _CHUNK_BYTES), b"")
                turns = self._large if _has_large_game(start) else self._small
                return await turns.do(request, lambda: verify(chunks, lambda: None))
        except OSError as error:
            problem = f"the evaluator cannot hold the upload: {error.strerror}"
            raise Refused(503, "unavailable", problem) from None

    def close(self) -> None:
        for part in (self._arrivals, self._small, self._large):
            part.close()

    def _verify_bundle(self, file: IO[bytes], verify: VerifyFiles) -> OwnResult:
        with tempfile.TemporaryDirectory(prefix="fairdraw-") as scratch:
            archive, folder = Path(scratch, "upload.zip"), Path(scratch, "bundle")
            folder.mkdir()
            file.seek(0)
            with archive.open("wb") as copy:
                shutil.copyfileobj(file, copy)
            _refuse_large_bundle(archive)
            try:
                unpack(archive, folder)
                return self._verify_folder(folder, verify)
            except (BadInput, InvalidTranscript) as error:
                # The sender knows its bundle, and not this machine's folders.
                raise type(error)(error.template.replace(scratch + os.sep, "")) from None


def _refuse_large_bundle(path: Path) -> None:
    with suppress(zipfile.BadZipFile, ValueError), zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UPLOAD_BYTES:
            raise Refused(413, "too-large", f"this bundle unpacks to too much; {_ADVICE}")


def _has_large_game(start: bytes) -> bool:
    """Whether a transcript's first line may go on beyond this start of it."""
    is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    line_ends = not is_utf16 and b"\n" in start.partition(b"{")[2]
    return len(start) == LARGE_GAME_BYTES and not line_ends


def _verify(
    run: bytes | None, transcript: Chunks, attestation: Callable[[], Chunks | None]
) -> OwnResult:
    """Verify within the limits. A costly game gets no code here: strangers may not spend it."""
    deadline = time.thread_time() + MAX_CPU_SECONDS

    def within_time(stage: str = "", done: int = 0, total: int = 0) -> None:
        give_way()
        if time.thread_time() > deadline:
            raise Refused(413, "too-large", f"this transcript takes too long; {_ADVICE}")

    def within_work(chain: Chain) -> None:
        if chain.machine.sampler.target * len(chain.terms.roster) > MAX_SAMPLES_TIMES_PLAYERS:
            raise Refused(413, "too-large", f"this transcript has too many samples; {_ADVICE}")

    def timed(chunks: Chunks) -> Iterator[bytes]:
        for chunk in chunks:
            yield chunk
            within_time()

    def timed_attestation() -> Chunks | None:
        chunks = attestation()
        return None if chunks is None else timed(chunks)

    return verify_transcript(
        timed(transcript),
        run=run,
        at_hand=AtHand(
            lambda game: nullcontext(paced(game, within_time)), attestation=timed_attestation
        ),
        progress=within_time,
        between_batches=within_work,
    )

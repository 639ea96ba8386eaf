"""Verifies a transcript that anyone sends, within limits on size, work and time."""

import codecs
import tempfile
import time
from collections.abc import Iterator
from contextlib import nullcontext
from typing import IO

from fastapi import Request

from fairdraw_common.chain.gate import Chain
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import Result, verify_transcript
from fairdraw_server.evaluator.work.arrivals import Arrivals
from fairdraw_server.evaluator.work.jobs import give_way
from fairdraw_server.evaluator.work.pacing import paced
from fairdraw_server.evaluator.work.turns import Turns
from fairdraw_server.http.errors import Refused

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


class Uploads:
    """The transcripts that are arriving or being verified."""

    def __init__(self) -> None:
        self._arrivals = Arrivals()
        self._small = Turns("with other uploads", MAX_UPLOADS)
        self._large = Turns("with other large games", MAX_LARGE_GAMES)

    async def verify(self, request: Request, run: bytes | None) -> Result:
        try:
            with tempfile.TemporaryFile() as file:
                await self._arrivals.receive(request, file, MAX_UPLOAD_BYTES)
                turns = self._large if _has_large_game(file) else self._small
                return await turns.do(request, lambda: _verify(file, run))
        except OSError as error:
            problem = f"the evaluator cannot hold the upload: {error.strerror}"
            raise Refused(503, "unavailable", problem) from None

    def close(self) -> None:
        for part in (self._arrivals, self._small, self._large):
            part.close()


def _has_large_game(file: IO[bytes]) -> bool:
    """Unless the first line is seen to end within the limit."""
    file.seek(0)
    start = file.read(LARGE_GAME_BYTES)
    is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    line_ends = not is_utf16 and b"\n" in start.partition(b"{")[2]
    return len(start) == LARGE_GAME_BYTES and not line_ends


def _verify(file: IO[bytes], run: bytes | None) -> Result:
    """A costly game stays without its code here: strangers may not spend its evaluations."""
    deadline = time.thread_time() + MAX_CPU_SECONDS

    def within_time(stage: str = "", done: int = 0, total: int = 0) -> None:
        give_way()
        if time.thread_time() > deadline:
            raise Refused(413, "too-large", f"this transcript takes too long; {_ADVICE}")

    def within_work(chain: Chain) -> None:
        if chain.machine.sampler.target * len(chain.terms.roster) > MAX_SAMPLES_TIMES_PLAYERS:
            raise Refused(413, "too-large", f"this transcript has too many samples; {_ADVICE}")

    def chunks() -> Iterator[bytes]:
        file.seek(0)
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk
            within_time()

    return verify_transcript(
        chunks(),
        run=run,
        at_hand=AtHand(lambda game: nullcontext(paced(game, within_time))),
        progress=within_time,
        between_batches=within_work,
    )

"""Uploads on their way to disk, where a slow sender holds no thread and keeps nobody out."""

import asyncio
from typing import IO

from fastapi import Request

from fairdraw_server.evaluator.work.turns import busy, stopping
from fairdraw_server.http.errors import Refused, bounded_body
from fairdraw_server.http.guards import BoundedSet

MAX_ARRIVING = 256
MAX_ARRIVING_BYTES = 2 << 30
ARRIVAL_SECONDS = 300
SILENT_SECONDS = 30


class _Arrival:
    """One upload, and the way to cut it off."""

    def __init__(self) -> None:
        self.deadline = asyncio.timeout(ARRIVAL_SECONDS)
        self.refusal = Refused(408, "too-slow", "the upload took too long")

    def cut_off(self) -> None:
        if not self.deadline.expired():
            self.deadline.reschedule(0)


class Arrivals:
    """Receives uploads, within limits on their number and their total size.

    If there are too many, the longest silent is cut off. If they hold too much, the largest is.
    """

    def __init__(self) -> None:
        self._by_silence = BoundedSet(MAX_ARRIVING, SILENT_SECONDS)
        self._sizes: dict[_Arrival, int] = {}

    async def receive(self, request: Request, file: IO[bytes], most_bytes: int) -> None:
        arrival = _Arrival()
        try:
            async with arrival.deadline:
                self._heard(arrival, 0)
                async for chunk in bounded_body(request, most_bytes):
                    file.write(chunk)
                    self._heard(arrival, file.tell())
        except TimeoutError:
            raise arrival.refusal from None
        finally:
            self._by_silence.discard(arrival.cut_off)
            self._sizes.pop(arrival, None)

    def close(self) -> None:
        for arrival in list(self._sizes):
            self._refuse(arrival, stopping())

    def _heard(self, arrival: _Arrival, size: int) -> None:
        self._by_silence.add(arrival.cut_off)
        self._sizes[arrival] = size
        if sum(self._sizes.values()) > MAX_ARRIVING_BYTES:
            self._refuse(max(self._sizes, key=self._sizes.__getitem__), busy("with other uploads"))

    def _refuse(self, arrival: _Arrival, refusal: Refused) -> None:
        del self._sizes[arrival]
        arrival.refusal = refusal
        arrival.cut_off()

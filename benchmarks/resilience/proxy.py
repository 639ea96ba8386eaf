"""A run through a proxy that delays everything, and cuts each connection after a while."""

import asyncio
import random
from contextlib import suppress
from pathlib import Path

from benchmarks.resilience.parties import Parties
from fairdraw import Options
from tests.support.network import LedgerService

DELAY_SECONDS = 0.1
"""In each direction."""
LIFE_SECONDS = (1, 6)


class Proxy:
    def __init__(self, port: int) -> None:
        self._port = port
        self.cuts = 0

    async def carry(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        answers, onward = await asyncio.open_connection("127.0.0.1", self._port)
        ways = [asyncio.create_task(_delay(*way)) for way in ((reader, onward), (answers, writer))]
        life = random.uniform(*LIFE_SECONDS)
        ended, _ = await asyncio.wait(ways, timeout=life, return_when=asyncio.FIRST_COMPLETED)
        self.cuts += not ended
        for way, end in zip(ways, (onward, writer), strict=True):
            way.cancel()
            end.close()


async def _delay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    """What is on its way when the connection is cut is lost."""

    def deliver(chunk: bytes) -> None:
        if not writer.is_closing():
            writer.write(chunk)

    with suppress(ConnectionError):
        while chunk := await reader.read(1 << 16):
            asyncio.get_running_loop().call_later(DELAY_SECONDS, deliver, chunk)
    await asyncio.sleep(2 * DELAY_SECONDS)


def trial(folder: Path) -> str:
    async def play(ledger: LedgerService) -> str:
        proxy = Proxy(ledger.port)
        async with await asyncio.start_server(proxy.carry, "127.0.0.1", 0) as server:
            url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
            with Parties(ledger, 5, Options(), url) as parties:
                report = await asyncio.to_thread(parties.finish)
        assert proxy.cuts, "the run was over before any cut"
        return (
            f"5 players drew {report.samples:,} samples in {report.rounds} rounds, through "
            f"{1000 * DELAY_SECONDS:.0f} ms each way and {proxy.cuts} cuts. Nobody was charged."
        )

    with LedgerService(folder) as ledger:
        return asyncio.run(play(ledger))

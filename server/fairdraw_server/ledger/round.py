"""One open round: who is due, who has posted, and who is still worth waiting for."""

import asyncio
from collections.abc import Iterable

from fairdraw_common.blocks import Entry, Kind
from fairdraw_common.machine import Machine

_STALL_SECONDS = 0.05


class Round:
    """Read by the event loop while the machine moves on in a thread, so it copies what it needs."""

    def __init__(self, machine: Machine, awaited: Iterable[int]) -> None:
        self.height = machine.height
        self.phase: Kind = machine.phase
        self.run_is_closed = machine.closed
        self.samples = machine.sampler.samples
        self.target = machine.sampler.target
        self.due = frozenset(machine.due)
        self.entries: dict[int, Entry] = {}
        self.relayed: list[tuple[int, str]] = []
        """Each entry's player and message, in order of arrival."""
        self.awaited = set(awaited)
        self._over = asyncio.Event()

    @property
    def is_open(self) -> bool:
        return not self._over.is_set()

    def stop_awaiting(self, player: int) -> None:
        self.awaited.discard(player)
        if not self.awaited:
            self._over.set()

    async def wait(self, seconds: float) -> None:
        """Until nobody is awaited, or the deadline."""
        loop = asyncio.get_running_loop()
        timer: asyncio.TimerHandle

        def expire(deadline: float, may_extend: bool) -> None:
            nonlocal timer
            # If the ledger itself stalled, entries sent in time may be waiting unread.
            stall = min(loop.time() - deadline, seconds)
            if may_extend and stall > _STALL_SECONDS:
                timer = loop.call_later(stall, expire, 0.0, False)
            else:
                self._over.set()

        if not self.awaited:
            self._over.set()
        timer = loop.call_later(seconds, expire, loop.time() + seconds, True)
        try:
            await self._over.wait()
        finally:
            timer.cancel()
            self._over.set()

"""One open round: who is due, who has posted, and who is still worth waiting for."""

import asyncio
from collections.abc import Iterable

from fairdraw_common.chain.blocks import Entry, Phase
from fairdraw_common.chain.machine import Machine

_STALL_SECONDS = 0.05


class Round:
    """Read by the event loop while the machine moves on in a thread, so it copies what it needs."""

    _timer: asyncio.TimerHandle

    def __init__(self, machine: Machine, awaited: Iterable[int]) -> None:
        self.height = machine.height
        self.phase: Phase = machine.phase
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
        if not self.awaited:
            self._over.set()
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(seconds, self._expire, loop.time() + seconds, seconds)
        try:
            await self._over.wait()
        finally:
            self._timer.cancel()
            self._over.set()

    def _expire(self, deadline: float, longest_extension: float) -> None:
        # If the ledger itself stalled, entries sent in time may be waiting unread.
        loop = asyncio.get_running_loop()
        stall = min(loop.time() - deadline, longest_extension)
        if stall > _STALL_SECONDS:
            self._timer = loop.call_later(stall, self._over.set)
        else:
            self._over.set()

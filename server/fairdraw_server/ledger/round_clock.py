"""The clock of one round of an asynchronous run. It counts only time in which the ledger serves."""

import time
from collections.abc import Callable

_TICKS_A_ROUND = 20
_SLOWEST_TICKS = 60.0


class RoundClock:
    """It must be ticked every `interval`. A longer gap is an outage, and extends the deadline."""

    def __init__(
        self, timeout: float, elapsed: float = 0, now: Callable[[], float] = time.monotonic
    ) -> None:
        self.interval = min(_SLOWEST_TICKS, timeout / _TICKS_A_ROUND)
        self.elapsed = elapsed
        """Up to the last tick. It is what must be stored."""
        self._timeout = timeout
        self._now = now
        self._ticked_at = now()

    @property
    def left(self) -> float:
        return self._timeout - self.elapsed - self._since_tick

    def tick(self) -> None:
        self.elapsed, self._ticked_at = self.elapsed + self._since_tick, self._now()

    @property
    def _since_tick(self) -> float:
        return min(self._now() - self._ticked_at, 2 * self.interval)


def has_started(height: int, posted: int, players: int) -> bool:
    """With a round's first entry, so that nobody can close it by posting late.

    The first round waits for most players, so that an organiser who sits on the invitations cannot
    draw alone.
    """
    return 2 * posted > players if height == 1 else posted > 0

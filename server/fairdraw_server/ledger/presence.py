"""Whether anybody is at a run, and a clock that runs only while somebody is.

A connection proves nothing, since a proxy can swallow its traffic and leave it open. So the clock
moves only when a player is heard from, and the ledger calls the roll to hear from those who wait.
"""

import math
from collections.abc import Callable

_CALLS_A_ROUND = 4
_FASTEST_CALLS, _SLOWEST_CALLS = 0.1, 20.0
_SHORTEST_PAUSE = 2.0


class Presence:
    """Starts paused. All times are in seconds."""

    def __init__(self, round_timeout: float, now: Callable[[], float]) -> None:
        self.attended = 0.0
        """For how long somebody has been there, up to the last sign of life."""
        self._now = now
        self._interval = min(_SLOWEST_CALLS, max(_FASTEST_CALLS, round_timeout / _CALLS_A_ROUND))
        self._longest_silence = max(_SHORTEST_PAUSE, 2 * self._interval)
        self._heard_at = now()
        self._called_at = -math.inf
        self._deserted = True

    @property
    def paused(self) -> bool:
        return self._deserted or self.silence > self._longest_silence

    @property
    def silence(self) -> float:
        return self._now() - self._heard_at

    @property
    def attended_if_heard(self) -> float:
        """A gap in which a call went unanswered, or the ledger itself stalled, counts in part."""
        return self.attended + (0 if self.paused else min(self.silence, 1.5 * self._interval))

    def hear(self) -> None:
        self.attended = self.attended_if_heard
        self._heard_at, self._deserted = self._now(), False

    def desert(self) -> None:
        """The last connection has closed."""
        if not self.paused:
            self._heard_at = self._now()
        self._deserted = True

    def call(self) -> None:
        self._called_at = self._now()

    def until_call(self, deadline: float) -> float:
        """The roll is called at intervals, and when `attended` is about to reach the deadline."""
        call_at = self._called_at + self._interval
        deadline_at = self._heard_at + deadline - self.attended
        if deadline_at > self._called_at:
            call_at = min(call_at, deadline_at)
        return call_at - self._now()

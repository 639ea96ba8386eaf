"""Decides when a round closes, and when a run may be cancelled. No sockets and no timers.

    the run is   and                                        so the round
    paused                                                  stays open
    attended     nobody is awaited                          closes
    attended     its timeout and every excuse have run out  closes without those awaited

A connection proves nothing, since a proxy can swallow its traffic and leave it open. So the clock
moves only when a player is heard from, and the ledger calls the roll to hear from those who wait.

Deadlines are in attended time (`Presence`), so an outage brings none nearer. After a pause each
player is excused for the join timeout, or for one round timeout from its own return. An excuse
outlasts the round, so the first to return cannot leave the others behind by finishing it. A player
gets no second join timeout until it has been back and owed nothing, so pauses cannot hold a round
open for ever.
"""

import math
import time
from collections.abc import Callable, Collection

from fairdraw_common.sampling.parameters import Parameters

_CALLS_A_ROUND = 4
_FASTEST_CALLS, _SLOWEST_CALLS = 0.1, 20.0
_SHORTEST_PAUSE = 2.0


class Presence:
    """Whether anybody is at a run, and a clock that runs only while somebody is.

    It starts paused. All times are in seconds.
    """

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
        """For how long nobody has been heard."""
        return self._now() - self._heard_at

    @property
    def attended_if_heard(self) -> float:
        """What `attended` would be if a player were heard now.

        A gap in which a call went unanswered, or the ledger itself stalled, counts only in part.
        """
        return self.attended + (0 if self.paused else min(self.silence, 1.5 * self._interval))

    def resume_silence(self, seconds: float) -> None:
        """Add the silence that was counted before a restart."""
        self._heard_at -= seconds

    def hear(self) -> None:
        """Note a sign of life, which ends any pause."""
        self.attended = self.attended_if_heard
        self._heard_at, self._deserted = self._now(), False

    def desert(self) -> None:
        """Pause, since the last connection has closed."""
        if not self.paused:
            self._heard_at = self._now()
        self._deserted = True

    def call(self) -> None:
        """Note that the roll has been called."""
        self._called_at = self._now()

    def until_call(self, deadline: float) -> float:
        """The seconds until the next roll call: one each interval, and one at the deadline."""
        call_at = self._called_at + self._interval
        deadline_at = self._heard_at + deadline - self.attended
        if deadline_at > self._called_at:
            call_at = min(call_at, deadline_at)
        return call_at - self._now()


class Timekeeper:
    """Works out the open round's deadline from who comes, goes and posts."""

    def __init__(
        self, parameters: Parameters, players: int, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._round_timeout = parameters.round_timeout_ms / 1000
        self.join_timeout = parameters.join_timeout_ms / 1000
        self.presence = Presence(self._round_timeout, now)
        self.awaited: set[int] = set()
        self._patience = parameters.patience
        self._roster = range(players)
        self._connected: set[int] = set()
        self._missed = [0] * players
        """For each player, the rounds in a row that it has missed."""
        self._away: set[int] = set()
        """Who has not been heard from since the last pause."""
        self._back_by: dict[int, float] = {}
        self._excused_until = [0.0] * players
        self.open_round((), joining=True)

    @property
    def round_is_over(self) -> bool:
        if self.presence.paused:
            return False
        attended = self.presence.attended
        return not self.awaited or (attended >= self._timeout_at and attended >= self.deadline)

    @property
    def deadline(self) -> float:
        """When the round closes without those awaited, in attended time."""
        excuses = () if self._joining else (self._excused_until[one] for one in self.awaited)
        return max([self._timeout_at, *excuses])

    @property
    def is_abandoned(self) -> bool:
        """Whether the run has been paused for so long that it may be cancelled."""
        return self.presence.paused and self.presence.silence >= self.join_timeout

    def open_round(self, due: Collection[int], *, joining: bool) -> None:
        self._joining, self._owing = joining, set(due)
        timeout = self.join_timeout if joining else self._round_timeout
        self._timeout_at = self.presence.attended_if_heard + timeout
        self.awaited = set(filter(self._is_awaited, self._roster if joining else due))

    def extend(self, seconds: float) -> None:
        self._timeout_at = self.deadline + seconds

    def count_misses(self, due: Collection[int], posted: Collection[int]) -> None:
        """Note who missed a round, since one that misses many is not waited for."""
        for player in due:
            self._missed[player] = 0 if player in posted else self._missed[player] + 1

    def connect(self, players: Collection[int]) -> None:
        self._connected.update(players)
        self._reconsider(players)
        self.hear(players)

    def disconnect(self, players: Collection[int]) -> None:
        self._connected.difference_update(players)
        self._reconsider(players)
        if not self._connected:
            self.presence.desert()

    def accept_entry(self, player: int) -> None:
        self._owing.discard(player)
        self._reconsider([player])
        self.hear([player])

    def hear(self, players: Collection[int]) -> None:
        """Note that bytes have come from the connection of these players."""
        if self.presence.paused:
            self._excuse_everyone()
        self.presence.hear()
        for player in self._away.intersection(players):
            returned_at = min(self.presence.attended, self._back_by[player])
            self._excused_until[player] = returned_at + self._round_timeout
            self._away.remove(player)
        for player in self._back_by.keys() & players:
            if player not in self.awaited:
                del self._back_by[player]

    def _excuse_everyone(self) -> None:
        back_by = self.presence.attended + max(self.join_timeout, self._round_timeout)
        self._away = set(self._roster)
        for player in self._roster:
            self._excused_until[player] = self._back_by.setdefault(player, back_by)

    def _is_awaited(self, player: int) -> bool:
        if self._joining:
            return player not in self._connected
        still_playing = player in self._connected or self._missed[player] < self._patience
        return player in self._owing and still_playing

    def _reconsider(self, players: Collection[int]) -> None:
        self.awaited.difference_update(players)
        self.awaited.update(filter(self._is_awaited, players))

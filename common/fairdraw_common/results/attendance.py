"""Who missed which deadlines, for the notes of a report."""

from collections import Counter
from collections.abc import Iterator

from fairdraw_common.chain.gate import VerifiedBlock
from fairdraw_common.names import listed
from fairdraw_common.terms.terms import Terms

_MOST_NOTES = 5


class Attendance:
    """Counts missed deadlines, and tells a player that came late from one that never came."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._silent = set(range(len(terms.roster)))
        self._misses: Counter[int] = Counter()
        self._first_miss: dict[int, str] = {}

    def add(self, verified: VerifiedBlock) -> None:
        block = verified.block
        if self._silent:
            self._silent -= {entry.player for entry in block.entries}
        for player in verified.missing:
            self._misses[player] += 1
            self._first_miss.setdefault(player, f"round {block.height} ({block.kind})")

    def missed(self) -> dict[str, str]:
        """For each player that missed a deadline, by name: which, in words."""
        return {
            self._terms.names[player]: self._first_miss[player]
            + (f" and of {misses - 1:,} more" if misses > 1 else "")
            for player, misses in self._misses.items()
        }

    def notes(self) -> Iterator[str]:
        """Sentences on who missed what. Players who missed the same rounds share one."""
        names, alike = self._terms.names, dict[str, list[str]]()
        if never := [names[player] for player in self._misses if player in self._silent]:
            yield f"{listed(never)} never joined, or never got an entry onto the ledger."
        for name, which in self.missed().items():
            if name not in never:
                alike.setdefault(which, []).append(name)
        groups = list(alike.items())
        for which, late in groups[:_MOST_NOTES]:
            yield f"{listed(late)} missed the deadline of {which}."
        if others := [name for _, late in groups[_MOST_NOTES:] for name in late]:
            yield f"{listed(others)} missed later deadlines."
        if groups:
            seconds = self._terms.parameters.round_timeout_ms / 1000
            yield f"If a player was honest but slow, raise --round-timeout from {seconds:g} s."

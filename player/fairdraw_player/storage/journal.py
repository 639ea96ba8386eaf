"""What a player remembers of a run, so that it never signs two entries for one round."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fairdraw_common.chain.blocks import Entry


@dataclass(frozen=True)
class Sent:
    """An entry that this player has signed."""

    entry: Entry
    secret: bytes
    """The records that a commitment will open to."""


class Journal(ABC):
    """The chain so far, and the player's own entries on it."""

    @abstractmethod
    def keep_block(self, height: int, line: bytes) -> None:
        """Store a block. It must be safe by the time that `keep_sent` next returns."""

    @abstractmethod
    def keep_sent(self, height: int, sent: Mapping[int, Sent]) -> None:
        """Store entries, so that they and the chain that they were signed on survive a crash."""

    @abstractmethod
    def block(self, height: int) -> bytes | None:
        """The block at that height, if it is kept."""

    @abstractmethod
    def blocks(self) -> Iterator[bytes]:
        """The chain to resume from."""

    @abstractmethod
    def sent(self, height: int) -> Mapping[int, Sent]:
        """The entries that were signed for a round, by player."""


class ThrowawayJournal(Journal):
    """Keeps only the last round, in memory. It is for keys that die with their process."""

    def __init__(self) -> None:
        self._last: dict[int, bytes] = {}
        self._sent: dict[int, Mapping[int, Sent]] = {}

    def keep_block(self, height: int, line: bytes) -> None:
        self._last = {height: line}
        self._sent.pop(height - 1, None)

    def keep_sent(self, height: int, sent: Mapping[int, Sent]) -> None:
        self._sent[height] = sent

    def block(self, height: int) -> bytes | None:
        return self._last.get(height)

    def blocks(self) -> Iterator[bytes]:
        return iter(())

    def sent(self, height: int) -> Mapping[int, Sent]:
        return self._sent.get(height, {})

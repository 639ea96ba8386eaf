"""The paper's games, each fixed by its number of players, who are called p1 … pn."""

from abc import abstractmethod
from typing import Self

from fairdraw_common.encoding import canonical
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Sense
from fairdraw_common.games.kinds.kind import Kind
from fairdraw_common.names import MAX_PLAYERS


def numbered(players: int) -> list[str]:
    """The names p1 … pn."""
    return [f"p{number}" for number in range(1, players + 1)]


class Family(Kind):
    """A kind of game with one member for each number of players."""

    @abstractmethod
    def __init__(self, n: int, sense: Sense = "gain") -> None: ...

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        fields.only("kind", "sense", "n")
        return cls(fields["n"].integer(1, MAX_PLAYERS), fields.sense())

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        return cls.from_file(fields)

    def document(self) -> canonical.Document:
        return {"kind": self.kind, "sense": self.sense, "n": len(self.players)}

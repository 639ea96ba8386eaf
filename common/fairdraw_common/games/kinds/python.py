"""A game whose values come from a Python function.

The document names the code by its digest and holds none of it. A game is unbound, and has no
values, until the user's own copy of the code is bound to it.
"""

import re
from collections.abc import Sequence
from typing import Self

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Sense
from fairdraw_common.games.kinds.costly import CostlyGame, ValuesByMask
from fairdraw_common.names import MAX_NAME_LENGTH, is_printable


class PythonGame(CostlyGame):
    """Players, and the digest of the code that values their coalitions."""

    kind = "python"
    least_format = 1
    gives = "the function gives"

    def __init__(
        self,
        players: Sequence[str],
        name: str,
        code_digest: str | None,
        sense: Sense = "gain",
        source: ValuesByMask | None = None,
    ) -> None:
        super().__init__(players, sense, source)
        if not 0 < len(name) <= MAX_NAME_LENGTH or not is_printable(name):
            raise BadInput(f"a game's name must be 1 to {MAX_NAME_LENGTH} printable characters")
        if code_digest is not None and not re.fullmatch("[0-9a-f]{64}", code_digest):
            raise BadInput("the digest of the code must be 64 lower-case hexadecimal digits")
        self.name = name
        self.code_digest = code_digest

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        fields.only("kind", "sense", "players", "name", "digest")
        digest = fields["digest"].text() if "digest" in fields else None
        name = fields["name"].text() if "name" in fields else "python"
        return cls(fields["players"].names(), name, digest, fields.sense())

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        fields["digest"].text()
        return cls.from_file(fields)

    def document(self) -> canonical.Document:
        if self.code_digest is None:
            raise self.unbound()
        return self._document(name=self.name, digest=self.code_digest)

    def naming(self, code_digest: str) -> "PythonGame":
        """The same game with this digest of its code. It is refused if the game names another."""
        if self.code_digest not in (None, code_digest):
            raise BadInput(
                f"this is not the code and data of the game {self.name!r}: their digest is "
                f"{code_digest}, and the game names {self.code_digest}"
            )
        return PythonGame(self.players, self.name, code_digest, self.sense)

    def unbound(self) -> BadInput:
        return BadInput(
            f"the game {self.name!r} is a Python function, which is never loaded from a game file "
            f"or a transcript; name your own copy with {option('utility', 'module:function')}"
        )

"""The options with which a user names its own copy of a run's game."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.utility import UtilityOptions
from fairdraw.options.computing import Computing
from fairdraw.options.flags import given
from fairdraw_common.errors import BadInput, option

if TYPE_CHECKING:
    from fairdraw.games.own_copy import OwnGame

_OF_FILES = ("test", "owner", "decimal", "sheet", "encoding")
"""What a file of rows needs said of it. The terms say the rest."""


@dataclass(frozen=True)
class OwnGameOptions(GameOptions):
    """The game as an option, where other commands take it as an argument."""

    game: Annotated[
        Path | None,
        typer.Option(metavar="FILE|DIR", help="Your own copy of the game. Any other is refused."),
    ] = None  # type: ignore[assignment]

    @property
    def reading(self) -> dict[str, str | None]:
        """How to read a file of rows."""
        return {"decimal": self.decimal, "sheet": self.sheet, "encoding": self.encoding}

    def own(self, computing: Computing | UtilityOptions, *, reads: bool = False) -> "OwnGame":
        """The user's copy, if it names one. The terms say how to value a data game's files.

        With `reads`, the command reads another file too, to which `reading` applies.
        """
        if self.game is None:
            if self.test:
                raise BadInput("--test goes with --game, or in `play` with --data")
            self._refuse_all_but(
                self.reading if reads else (), f"without {option('game')}, your own copy"
            )
            return None
        if files := self.files(self.game, **self.reading):
            self._refuse_all_but(_OF_FILES, "here: the terms say how to value these files")
            return files
        return self.load(computing)

    def for_own_rows(self) -> dict[str, Any]:
        """How to read a party's own file, such as that of `play --data`."""
        if self.game is None:
            self._refuse_all_but(_OF_FILES, "on your own file: the terms say how to value it")
        return {name: getattr(self, name) for name in _OF_FILES}

    def _refuse_all_but(self, used: Collection[str], where: str) -> None:
        """An option that is passed over in silence would seem to have been checked."""
        if idle := [option(name) for name in given(self) if name not in ("game", *used)]:
            raise BadInput(f"{' and '.join(idle)} would have no effect {where}")

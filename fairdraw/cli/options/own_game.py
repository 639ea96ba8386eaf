"""The options with which a user names its own copy of a run's game."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.utility import UtilityOptions
from fairdraw_common.errors import BadInput

if TYPE_CHECKING:
    from fairdraw.roles.auditor import OwnGame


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

    def own(self, utility: UtilityOptions) -> "OwnGame":
        """The terms say how to value a data game, so its files are enough."""
        if self.game is None:
            if self.test:
                raise BadInput("--test goes with --game, or in `play` with --data")
            return None
        return self.files(self.game, **self.reading) or self.load(utility)

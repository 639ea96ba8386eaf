"""The options that name a game's file, and say how to read it."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.data import DataOptions
from fairdraw.cli.options.utility import UtilityOptions
from fairdraw.options.computing import Computing

if TYPE_CHECKING:
    from fairdraw_common.games.game import Game


def _file_option(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Reading the game file")


@dataclass(frozen=True)
class GameOptions(DataOptions):
    """A game file, and the flags that say how to read it."""

    game: Annotated[
        Path,
        typer.Argument(
            metavar="GAME", help="A JSON, CSV, TSV or xlsx file, or a folder of owners' data files."
        ),
    ]
    kind: Annotated[
        str | None,
        _file_option(
            "What the file holds, where its header does not say: table, vector, synergy, paths, "
            "voting, airport or bankruptcy.",
            "KIND",
        ),
    ] = None
    column: Annotated[
        str | None,
        _file_option(
            "The value's column, by heading or number. With none, each row counts 1.", "NAME"
        ),
    ] = None
    members: Annotated[
        list[str] | None, _file_option("The members' column. Repeat it for several.", "NAME")
    ] = None
    journey: Annotated[
        str | None, _file_option("In a log of touches, the column that says whose each is.", "NAME")
    ] = None
    separator: Annotated[
        str | None, _file_option("All that parts the names in a cell, such as '; and'.", "MARKS")
    ] = None
    keep: Annotated[
        list[str] | None, _file_option("This is one player, whatever it looks like.", "NAME")
    ] = None
    skip: Annotated[
        list[str] | None, _file_option("This is no player, but a total or a placeholder.", "NAME")
    ] = None
    sense: Annotated[
        Literal["gain", "cost"] | None, _file_option("Whether the values are gains or costs.")
    ] = None
    order: Annotated[
        Literal["size", "binary"] | None, _file_option("The order of a bare vector of values.")
    ] = None
    quota: Annotated[
        str | None, _file_option("The weight that wins, such as 270, 60% or 2/3.", "NUMBER")
    ] = None
    estate: Annotated[
        str | None, _file_option("What there is to share, for a list of claims.", "NUMBER")
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _file_option("The decimal mark, where a number such as 1,234 is ambiguous."),
    ] = None
    sheet: Annotated[str | None, _file_option("The sheet of a workbook.", "NAME")] = None
    encoding: Annotated[
        str | None, _file_option("The text encoding, if not Unicode or Windows-1252.", "NAME")
    ] = None

    def load(self, computing: Computing | UtilityOptions) -> "Game":
        """Read the game, and tell the user how it was read."""
        from fairdraw.games.loading import load_game

        hints = asdict(self)
        utility = computing.get("utility") if isinstance(computing, dict) else computing.utility
        game = load_game(hints.pop("game"), utility=utility, **hints)
        for line in game.reading.lines if game.reading else ():
            shell.tell(line)
        return game

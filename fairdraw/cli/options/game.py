"""The options that name a game's files, in the ways that different commands take them."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairdraw.cli import shell
from fairdraw.options.computing import Computing
from fairdraw.options.flags import given
from fairdraw.options.predictions import PredictionOptions
from fairdraw.options.reading import DataOptions, Hints
from fairdraw_common.errors import BadInput, option

if TYPE_CHECKING:
    from fairdraw.games.questions import Questions
    from fairdraw_common.games.game import Game


def loaded(flags: dict[str, Any], computing: Computing) -> "Game":
    """Read the game that these flags name, and tell the user how it was read."""
    from fairdraw.games.loading import load_game
    from fairdraw_common.games.kinds.costly import is_costly

    game = load_game(flags.pop("game"), utility=computing.get("utility"), **flags)
    for line in game.reading.lines if game.reading else ():
        shell.tell(line)
    if computing and not is_costly(game):
        flags_given = " and ".join(f"--{name}" for name in computing)
        shell.tell(f"Note: this game's values are all at hand, so it has no use for {flags_given}.")
    return game


@dataclass(frozen=True)
class GameOptions(Hints, DataOptions, PredictionOptions):
    """A game's file or folder, and the flags that say how to read it."""

    game: Annotated[
        Path,
        typer.Argument(
            metavar="GAME",
            help="A JSON, CSV, TSV or xlsx file, or a folder of the parties' data or predictions.",
        ),
    ]

    def load(self, computing: Computing) -> "Game":
        return loaded(given(self), computing)


@dataclass(frozen=True)
class GameOrQuestions(Hints, DataOptions, PredictionOptions):
    """The same for `create`, where a game of predictions has questions and no folder."""

    game: Annotated[
        Path | None,
        typer.Argument(
            metavar="GAME",
            help="A JSON, CSV, TSV or xlsx file, or a folder of owners' data. For predictions, "
            "give --questions or --truth instead.",
        ),
    ] = None

    def load(self, computing: Computing) -> "Game | Questions":
        from fairdraw.games.questions import load_questions

        if self.questions is None and self.truth is None:
            if self.game is None:
                raise BadInput(f"give a GAME, or {option('questions')} for a game of predictions")
            return loaded(given(self), computing)
        if self.game is not None:
            raise BadInput(
                f"each party seals its own predictions, with `fairdraw play`; leave out {self.game}"
            )
        questions = load_questions(**given(self), **computing)
        for line in questions.lines:
            shell.tell(line)
        return questions

"""The options with which a user names its own copy of a run's game."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.game import loaded
from fairdraw.options.computing import Computing
from fairdraw.options.flags import given
from fairdraw.options.reading import DataOptions, Hints
from fairdraw_common.errors import BadInput, option

if TYPE_CHECKING:
    from fairdraw.games.own_copy import OwnGame

_OF_A_SHEET = ("decimal", "sheet", "encoding")
_OF_A_MODEL = ("target", "model", "metric", "parameters")


@dataclass(frozen=True, kw_only=True)
class OwnGameOptions(Hints, DataOptions):
    """The game as an option, where other commands take it as an argument.

    An option that would have no effect is refused: in silence, it would seem to have been checked.
    """

    game: Annotated[
        Path | None,
        typer.Option(metavar="FILE|DIR", help="Your own copy of the game. Any other is refused."),
    ] = None

    @property
    def reading(self) -> dict[str, Any]:
        """How to read any sheet."""
        return {name: getattr(self, name) for name in _OF_A_SHEET}

    def own(self, computing: Computing, *, reads: bool = False) -> "OwnGame":
        """The user's copy, if it names one. For a data game its files are enough.

        With `reads`, the command reads another file too, to which `reading` applies.
        """
        from fairdraw.games.data.files import DataFiles

        if self.game is None:
            if self.test:
                raise BadInput("--test goes with --game, or in `play` with --data")
            self._refuse_all_but(_OF_A_SHEET if reads else (), f"without {option('game')}")
            return None
        if self.test is None or given(self).keys() & _OF_A_MODEL:
            return loaded(given(self), computing)
        self._refuse_all_but(["game", *self._of_rows()], "here: the terms say how to value these")
        return DataFiles(self.game, tell=shell.tell, **self._of_rows())

    def for_own_rows(self) -> dict[str, Any]:
        """How to read a party's own file, such as that of `play --data`."""
        if self.game is None:
            self._refuse_all_but(self._of_rows(), "on your own file: the terms say how to value it")
        return self._of_rows()

    def _of_rows(self) -> dict[str, Any]:
        """The given options that are about files of rows, and not about what is done with them."""
        from fairdraw.games.data.files import DataFiles

        names = [field.name for field in fields(DataFiles)]
        return {name: value for name, value in given(self).items() if name in names}

    def _refuse_all_but(self, used: Collection[str], where: str) -> None:
        if idle := [option(name) for name in given(self) if name not in used]:
            raise BadInput(f"{' and '.join(idle)} would have no effect {where}")


@dataclass(frozen=True, kw_only=True)
class OwnGameOrTruth(OwnGameOptions):
    """The same for a command that may take the outcomes of a game of predictions instead."""

    truth: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For predictions: the questions with their outcomes."),
    ] = None

    def own(self, computing: Computing, *, reads: bool = False) -> "OwnGame":
        if self.truth is None:
            return super().own(computing, reads=reads)
        self._refuse_all_but(
            ("truth", *_OF_A_SHEET), f"with {option('truth')}: the run's files hold the rest"
        )
        return None

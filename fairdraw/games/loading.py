"""A game from a file, from owners' rows, from parties' predictions, or from a function."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from fairdraw.arguments import check_fields, checked
from fairdraw.games import predictions
from fairdraw.games.data.binding import new_game, own_values
from fairdraw.games.data.files import DataFiles
from fairdraw.games.files import read_game
from fairdraw.games.own_copy import data_game
from fairdraw.games.python.binding import bind
from fairdraw.games.python.code import load_utility, utility_of
from fairdraw.games.python.peers import from_peer
from fairdraw.options.predictions import PredictionOptions
from fairdraw.options.reading import DataOptions, Hints
from fairdraw.sheets.frame import is_frame
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Game, Sense
from fairdraw_common.games.kinds.python import PythonGame

_OF_ANY_SHEET = ("decimal", "sheet", "encoding")
_OF_DATA_FILES = ("owner", "text", "drop", "missing", "list_doubts", *_OF_ANY_SHEET)
# The reader spells these itself, so that quota=12 is as good as "12".
_ANY_SPELLING = ("quota", "estate", "column", "journey", "members", "keep", "skip")


@checked
def load_game(path: Any, *, utility: str | None = None, **options: Any) -> Game:
    """The game in a file or a pandas DataFrame. The options are the flags of `fairdraw game`.

    A Python game takes `utility`, as module:function. A data game takes `test`, `target` and
    `model`; its `path` is a folder with one file an owner, or one file with an `owner` column. A
    game of predictions takes `truth` and `target`; its `path` is a folder, or DataFrames by name.
    """
    for name, value in options.items():
        group = next(
            (one for one in (DataOptions, PredictionOptions) if name in _names(one)), Hints
        )
        if name not in _ANY_SPELLING:
            check_fields(group, {name: value})
    given = {
        name: value for name, value in (options | {"utility": utility}).items() if _is_set(value)
    }
    if "truth" in given or "questions" in given:
        _refuse_all_but(
            [*_names(PredictionOptions), *_OF_ANY_SHEET], given, "a game of predictions"
        )
        contest = PredictionOptions(**_among(_names(PredictionOptions), given))
        return predictions.read_game(path, contest, **_among(_OF_ANY_SHEET, given))
    if stray := set(_among(_names(PredictionOptions), given)) - set(_names(DataOptions)):
        raise BadInput(f"{option(min(stray))} is for a game of predictions, with {option('truth')}")
    on_disk = isinstance(path, str | os.PathLike)
    if not on_disk and not is_frame(path):
        raise BadInput(f"{option('path')} must be a path or a DataFrame, not {path!r:.40}")
    if _among(_names(DataOptions), given) or (on_disk and Path(path).is_dir()):
        return _data_game(path, given)
    game = read_game(path, **_among(_names(Hints), options))
    if utility is None:
        return game
    if not isinstance(game, PythonGame):
        raise BadInput(
            f'{option("utility")} is only for a game of "kind": "python", which '
            f"{path if on_disk else 'a DataFrame'} is not"
        )
    return bind(game, load_utility(utility))


@checked
def define_game(
    players: Sequence[str] | Any,
    function: Callable[[Any], Any] | None = None,
    *,
    sense: Sense = "gain",
    name: str = "python",
) -> Game:
    """The game in which a set of names is worth `function(names)`.

    A shapiq game or a pyDVL utility is given alone, or after its players' names or its dataset.
    """
    if peer := from_peer(None, players) if function is None else from_peer(players, function):
        players, code = peer
    elif function is None:
        raise BadInput(
            f"give {option('players')} and {option('function')}, a shapiq game or a pyDVL utility"
        )
    else:
        code = utility_of(function)
    if isinstance(players, str) or not isinstance(players, Iterable):
        raise BadInput(f"{option('players')} must be a list of names, not {players!r:.40}")
    fields = Field({"players": list(players)})
    game = PythonGame(fields["players"].names(), name, None, Field({"sense": sense}).sense())
    return bind(game, code)


def check_own_rows(
    stored: Game,
    name: str,
    file: str | Path,
    *,
    test: str | Path | None = None,
    tell: Callable[[str], None] | None = None,
    **reading: Any,
) -> dict[int, int]:
    """Refuse terms in which this player's rows, or the test file if it has that, are others.

    The answer is the values that the player can work out alone, by mask, in multiples of UNIT.
    """
    game = data_game(stored, "data")
    given = {key: value for key, value in reading.items() if _is_set(value)}
    _refuse_all_but(_OF_DATA_FILES, given, "a game of owners' rows")
    files = DataFiles(file, test or file, tell=tell, **given)
    return own_values(game, name, files, has_test=bool(test))


def _data_game(path: Any, given: Mapping[str, Any]) -> Game:
    if is_frame(path):
        raise BadInput("a game of owners' rows is read from files, so that others can check it")
    if lacking := [option(name) for name in ("test", "target", "model") if name not in given]:
        refusal = f"{path}: a game of owners' rows needs {' and '.join(lacking)}"
        if "test" not in given and "model" not in given:
            refusal += (
                f". If the files hold predictions, give their outcomes with {option('truth')}"
            )
        raise BadInput(refusal)
    _refuse_all_but([*_names(DataOptions), *_OF_ANY_SHEET], given, "a game of owners' rows")
    files = DataFiles(path, given["test"], **_among(_OF_DATA_FILES, given))
    return new_game(files, DataOptions(**_among(_names(DataOptions), given)))


def _is_set(value: object) -> bool:
    """Whether an option says anything. 0 may, as the mark of a missing cell."""
    is_empty = isinstance(value, str | list | tuple | set | dict) and not value
    return not (value is None or value is False or is_empty)


def _names(group: Any) -> list[str]:
    return [field.name for field in fields(group)]


def _among(names: Collection[str], options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in names}


def _refuse_all_but(names: Collection[str], given: Mapping[str, Any], game: str) -> None:
    """An option that was passed over in silence would seem to have had an effect."""
    if idle := [name for name in given if name not in names]:
        raise BadInput(f"{option(idle[0])} is not for {game}")

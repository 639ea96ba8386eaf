"""A game from a file, from owners' rows, or from a function."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fairdraw.arguments import check_fields, checked
from fairdraw.games.data.binding import check_rows, new_game
from fairdraw.games.data.files import DataFiles
from fairdraw.games.files import read_game
from fairdraw.games.own_copy import data_game
from fairdraw.games.python.binding import bind
from fairdraw.games.python.code import load_utility, utility_of
from fairdraw.games.python.peers import from_peer
from fairdraw.options.reading import Hints
from fairdraw.sheets.frame import is_frame
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Game, Sense
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.names import index_of

_HINTS_FOR_ROWS = ("decimal", "sheet", "encoding")
_ANY_SPELLING = ("quota", "estate", "column", "journey", "members", "keep", "skip")


@checked
def load_game(
    path: Any,
    *,
    utility: str | None = None,
    test: str | Path | None = None,
    target: str | None = None,
    model: str | None = None,
    metric: str | None = None,
    parameters: Mapping[str, object] | str | None = None,
    owner: str | None = None,
    text: Collection[str] | str | None = None,
    **hints: Any,
) -> Game:
    """The game in a file or a pandas DataFrame. A Python game takes `utility`, as module:function.

    A data game takes `test`, `target` and `model`. Its `path` is a folder with one file an owner,
    or one file with an `owner` column. `text` names columns of codes that look like numbers.
    """
    # `Hints` spells numbers and lists itself, so that quota=12 is as good as "12".
    check_fields(Hints, {name: hints[name] for name in hints if name not in _ANY_SPELLING})
    on_disk = isinstance(path, str | os.PathLike)
    if not on_disk and not is_frame(path):
        raise BadInput(f"{option('path')} must be a path or a DataFrame, not {path!r:.40}")
    if any((test, target, model, metric, parameters, owner, text)) or (
        on_disk and Path(path).is_dir()
    ):
        if not on_disk:
            raise BadInput("a game of owners' rows is read from files, so that others can check it")
        if not (test and target and model):
            needed = {"test": test, "target": target, "model": model}
            lacking = " and ".join(option(name) for name, given in needed.items() if not given)
            raise BadInput(f"{path}: a game of owners' rows needs {lacking}")
        files = _files(path, test, owner, hints | {"utility": utility})
        return new_game(files, target, model, metric, parameters, text or ())
    game = read_game(path, **hints)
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
    owner: str | None = None,
    **hints: Any,
) -> None:
    """Refuse terms in which this player's rows, or the test rows if it has them, are others."""
    game = data_game(stored, "data")
    index_of(name, game.players)
    files = _files(file, test or file, owner, hints)
    if test:
        check_rows(files.table(test).rows(game.columns), game.test_digest, "the test rows")
    table = files.table(file)
    rows = table.rows_by_owner(game.columns, owner).get(name) if owner else table.rows(game.columns)
    if rows is None:
        raise BadInput(f"{file} has no rows of {name}")
    check_rows(rows, game.row_digests[name], f"those of {name}")


def _files(
    path: str | Path, test: str | Path, owner: str | None, hints: Mapping[str, Any]
) -> DataFiles:
    given = {name: hint for name, hint in hints.items() if hint}
    for name in (name for name in given if name not in _HINTS_FOR_ROWS):
        raise BadInput(f"{option(name)} is not for a game of owners' rows")
    return DataFiles(path, test, owner=owner, **given)

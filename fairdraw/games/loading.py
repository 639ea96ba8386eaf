"""A game from a file, or from a function."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fairdraw.games.python.code import load_utility, utility_of
from fairdraw.games.python.session import bind
from fairdraw.games.readers import read_game
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Game, Sense
from fairdraw_common.games.kinds.python import PythonGame


def load_game(path: str | Path, *, utility: str | None = None, **hints: Any) -> Game:
    """The game in a file. A Python game takes `utility`, as module:function."""
    game = read_game(path, **hints)
    if utility is None:
        return game
    if not isinstance(game, PythonGame):
        raise BadInput(
            f'{option("utility")} is only for a game of "kind": "python", which {path} is not'
        )
    return bind(game, load_utility(utility))


def define_game(
    players: Sequence[str],
    function: Callable[[Any], Any],
    *,
    sense: Sense = "gain",
    name: str = "python",
) -> Game:
    """The game in which a set of names is worth `function(names)`."""
    fields = Field({"players": players if isinstance(players, str) else list(players)})
    game = PythonGame(fields["players"].names(), name, None, Field({"sense": sense}).sense())
    return bind(game, utility_of(function))

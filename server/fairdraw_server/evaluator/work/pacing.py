"""Makes a game's bulk arithmetic give way, however much one order or coalition costs."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_server.evaluator.work.jobs import TURN_SECONDS

Bulk = Callable[[NDArray[Any]], NDArray[Any]]
_FIRST_PIECE = 16


def paced(game: Game, between: Callable[[], None]) -> Game:
    """Changes the game in place, so it must be the job's own.

    A costly game is left whole for its workers. It reports its own progress.
    """
    if not is_costly(game):
        for method in ("marginals", "values"):
            setattr(game, method, _in_pieces(getattr(game, method), between))
    return game


def _in_pieces(bulk: Bulk, between: Callable[[], None]) -> Bulk:
    size = _FIRST_PIECE

    def piecewise(rows: NDArray[Any]) -> NDArray[Any]:
        nonlocal size
        pieces = []
        while len(rows) > size:
            between()
            began = time.thread_time()
            pieces.append(bulk(rows[:size]))
            rows = rows[size:]
            if time.thread_time() - began < TURN_SECONDS:
                size *= 2
        between()
        return np.concatenate([*pieces, bulk(rows)]) if pieces else bulk(rows)

    return piecewise

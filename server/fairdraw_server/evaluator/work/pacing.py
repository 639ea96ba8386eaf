"""Makes a game's bulk arithmetic give way, however much one order or coalition costs."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Marginals, Memberships, Orders, Worths
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.reordered import Reordered, original_of
from fairdraw_server.evaluator.work.jobs import TURN_SECONDS

Bulk = Callable[[NDArray[Any]], NDArray[Any]]
_FIRST_PIECE = 16


def paced(game: Game, between: Callable[[], None]) -> Game:
    """The same game, which calls `between` every few milliseconds of its bulk arithmetic.

    A costly game is left whole for its workers. It reports its own progress.
    """
    return game if is_costly(game) else _Paced(game, between)


class _Paced(Reordered):
    """Works through its orders and coalitions in pieces."""

    def __init__(self, game: Game, between: Callable[[], None]) -> None:
        super().__init__(original_of(game), game.players)
        self._marginals = _in_pieces(game.marginals, between)
        self._values = _in_pieces(game.values, between)

    def marginals(self, orders: Orders) -> Marginals:
        return self._marginals(orders)

    def values(self, members: Memberships) -> Worths:
        return self._values(members)


def _in_pieces(bulk: Bulk, between: Callable[[], None]) -> Bulk:
    """The same function, which doubles its pieces until one takes a whole turn."""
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

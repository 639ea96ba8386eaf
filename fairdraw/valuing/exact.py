"""Exact values for a costly game that is small enough to value every coalition."""

from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import UNIT, CostlyGame
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.reordered import in_order, original_of

TABULATED_UNASKED = 10
_AT_ONCE = 2**16


def tabulated(game: Game, exact: bool = False) -> Game:
    """A small costly game as a table that keeps its digest. Any other game is left as it is."""
    costly, size = original_of(game), len(game.players)
    if not isinstance(costly, CostlyGame) or (size > TABULATED_UNASKED and not exact):
        return game
    if size > MAX_ENUMERATED:
        raise BadInput(
            f"{option('exact')} values every coalition, and takes up to {MAX_ENUMERATED} players, "
            f"not {size:,}; `fairdraw run` estimates the values"
        )
    masks = range(1 << size)
    counts: list[int] = []
    for start in range(0, len(masks), _AT_ONCE):
        counts += costly.counts(masks[start : start + _AT_ONCE])
    table = Table(sorted(game.players), counts, game.sense, UNIT)
    table.digest = game.digest
    ordered = in_order(table, game.players)
    ordered.reading = game.reading
    return ordered

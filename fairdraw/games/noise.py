"""Differences so small that floating-point arithmetic probably made them."""

from fractions import Fraction

from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.table import Table

_NOISE = Fraction(1, 10**13)


def is_noise(game: Game, difference: Fraction) -> bool:
    """Whether a difference is not 0, and yet vanishes beside the game's total."""
    return 0 < abs(difference) < _NOISE * (abs(game.total) + abs(game.baseline))


def noise_notes(game: Game) -> list[str]:
    """A warning if nothing but noise keeps a table from being monotone."""
    if not isinstance(game, Table) or not is_noise(game, game.unit):
        return []
    loss = -min(low for low, _ in game.marginal_bounds)
    if loss <= 0 or not is_noise(game, loss):
        return []
    return [
        f"The game misses being monotone by only {float(loss):.1g}, which looks like "
        "floating-point rounding noise. Round the values to 12 digits, and it may have a Γ."
    ]

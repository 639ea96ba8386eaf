"""What the coalition wants, as one score for each order. It wants the score low."""

import math

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.attacks.strategy import Plot
from fairdraw_common.games.game import Orders

Scores = NDArray[np.float64]

NUMBERS_AT_ONCE = 1 << 20
"""Bounds the memory of one evaluation: samples × players."""


class Aim:
    """Scores are the target's marginal contributions in the game's units, signed to suit."""

    def __init__(self, plot: Plot) -> None:
        self._game = plot.game
        self.target = plot.victim if plot.favour is None else plot.favour
        self.sign = 1 if (plot.game.sense == "gain") == (plot.favour is None) else -1
        better = "worse" if plot.favour is None else "better"
        self.wish = f"{better} for {plot.game.players[self.target]}"
        """What a lower score is, in words."""

    def scores(self, orders: Orders) -> Scores:
        """The score of each order."""
        marginals, unit = self._game.marginals(orders)[:, self.target], self._game.unit
        # Integers too large for 64 bits may be too large for a float until they are scaled.
        scaled = marginals * (unit if marginals.dtype == object else float(unit))
        return self.sign * np.asarray(scaled, dtype=np.float64)

    @property
    def lowest(self) -> float:
        """A score that no order can beat by more than rounding."""
        if self._game.marginal_bounds is None:
            return -math.inf
        lowest = min(self.sign * bound for bound in self._game.marginal_bounds[self.target])
        return float(lowest) + 4 * math.ulp(lowest)

    @property
    def mean(self) -> float | None:
        """The expected score of a uniform order, where the game knows it."""
        shapley = self._game.shapley
        return None if shapley is None else self.sign * float(shapley[self.target])

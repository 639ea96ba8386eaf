"""The shares as they converged, at about 30 points for each tenfold growth. For display alone."""

import math

import numpy as np

from fairdraw_common.games.game import Game, Marginals
from fairdraw_common.results.history import Point

_GROWTH = 1.08


class Convergence:
    """Keeps the running means at points that thin out as the run grows."""

    def __init__(self, game: Game) -> None:
        self.samples = 0
        self._unit = game.unit
        self._sums = [0] * len(game.players)
        self._points: list[Point] = []
        self._next_point = 1

    def add(self, marginals: Marginals) -> None:
        while len(marginals):
            taken = marginals[: self._next_point - self.samples]
            marginals = marginals[len(taken) :]
            sums = taken.sum(axis=0, dtype=object if taken.dtype == object else np.float64)
            self._sums = [old + int(new) for old, new in zip(self._sums, sums, strict=True)]
            self.samples += len(taken)
            if self.samples == self._next_point:
                self._points.append(self._point())
                self._next_point = math.ceil(self.samples * _GROWTH)

    def points(self) -> list[Point]:
        unfinished = self.samples and self._points[-1].samples < self.samples
        return [*self._points, self._point()] if unfinished else self._points

    def _point(self) -> Point:
        above, below = (self._unit / self.samples).as_integer_ratio()
        shares = tuple(total * above / below for total in self._sums)
        return Point(samples=self.samples, shares=shares)

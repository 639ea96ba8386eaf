"""Runs fairdraw's estimator on a function of many coalitions at once."""

import hashlib
from collections.abc import Callable, Collection
from fractions import Fraction

import numpy as np

from fairdraw import Game, Options
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.results.estimators.stratified.estimation import Estimation, SharesSoFar


class Bulk(Game):
    """Only what the estimator asks of a game."""

    unit = Fraction(1, 10**12)
    worth = (Fraction(0), Fraction(1))
    marginals = document = None

    def __init__(self, players: int, function: Callable[[np.ndarray], np.ndarray]) -> None:
        super().__init__(numbered(players), "gain")
        self._function = function

    def value(self, coalition: Collection[int]) -> Fraction:
        members = np.isin(range(len(self.players)), list(coalition))
        return int(self.values(members[None])[0]) * self.unit

    def values(self, members: np.ndarray) -> np.ndarray:
        return np.rint(self._function(members) * 1e12).astype(np.int64)


def estimate(game: Bulk, evaluations: int, seed: int) -> SharesSoFar:
    parameters = resolve(Options(evaluations=evaluations), game)
    return list(Estimation(game, parameters, hashlib.sha256(bytes([seed])).digest()).stages())[-1]

"""A cheap guess at each coalition's height. A poor guess widens the margin, and biases nothing."""

import numpy as np

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified.valuer import STEPS, Integers


class Surrogate:
    """One level for each size."""

    def __init__(self, players: int) -> None:
        self._players = players
        self._levels = np.full(players + 1, STEPS // 2)
        self._counts, self._sums, self._squares = np.zeros((3, players + 1), np.int64)
        self.noise = np.zeros(players + 1, np.int64)
        """For each size, how far a guess is likely to be off."""

    def guess(self, members: Memberships) -> Integers:
        guesses: Integers = self._levels.take(members.sum(axis=1))
        return guesses

    def extremes(self) -> tuple[Integers, Integers]:
        """For each size, bounds on the guess for any coalition."""
        return self._levels, self._levels

    def parts(self, sizes: range) -> tuple[list[int], int]:
        """What these sizes add to each player's Shapley value in the guessed game, as a ratio."""
        return [0] * self._players, 1

    def learn(self, members: Memberships, misses: Integers) -> None:
        sizes = members.sum(axis=1)
        np.add.at(self._counts, sizes, 1)
        np.add.at(self._sums, sizes, misses + self._levels[sizes])
        np.add.at(self._squares, sizes, abs(misses))

    def refit(self) -> None:
        counts = np.maximum(self._counts, 1)
        self._levels = np.where(self._counts > 0, self._sums // counts, self._levels)
        self.noise = self._squares // counts

"""A cheap guess at each coalition's height, whose own Shapley values are known.

Only the misses are sampled, so a good guess narrows the margin. A poor one biases nothing.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified import pairs
from fairdraw_common.results.estimators.stratified.effects import Effects
from fairdraw_common.results.estimators.stratified.sums import Sums
from fairdraw_common.results.estimators.stratified.valuer import STEPS, Integers

_WILD = 4 * STEPS
"""A size whose guesses could stray this far from its level keeps only the level."""


class Surrogate:
    """A level for the size, an effect for each member, and a score for each pair of members."""

    def __init__(self, players: int) -> None:
        self._players = players
        self.additive = Effects(players)
        self.pairs = pairs.Pairs(players) if players in pairs.PLAYERS else None
        self.least = self.most = self.additive.levels
        """For each size, bounds on the guess for any coalition."""

    def measure(self, members: Memberships, heights: Integers, sums: Sums) -> Integers:
        """The misses, which are also added to `sums`."""
        sizes, scores = members.sum(axis=1), None
        guesses = self.additive.levels[sizes] + (self.additive.effects[sizes] * members).sum(axis=1)
        if self.pairs:
            scores, added = self.pairs.guess(members, sizes)
            guesses += added
        misses: Integers = heights - guesses
        sums.add(members, misses, scores)
        return misses

    def parts(self, sizes: range) -> list[Fraction]:
        """What the guesses for these sizes add to each player's Shapley value, in steps."""
        n, effects = self._players, self.additive.effects[sizes].sum(axis=0)
        return [Fraction(part, n * (n - 1)) for part in (n * effects - effects.sum()).tolist()]

    def refit(self, sums: Sums, tick: Callable[[], None]) -> None:
        self.additive.learn(sums)
        tick()
        self.additive.smooth()
        if self.pairs:
            self.pairs.refit(sums)
        tick()
        up, down = self._swing(1), self._swing(-1)
        wild = np.maximum(up, down) > _WILD
        self.additive.effects[wild] = up[wild] = down[wild] = 0
        if self.pairs:
            self.pairs.scales[wild] = 0
        self.least, self.most = self.additive.levels - down, self.additive.levels + up

    def _swing(self, sign: int) -> Integers:
        """For each size, the most that sign × (guess − level) can be."""
        sizes, effects = np.arange(self._players + 1), sign * self.additive.effects
        # A large coalition is everyone less a few, and the bound for a few is the tighter.
        large = 2 * sizes > self._players
        each = np.where(large[:, None], -effects, effects)
        if self.pairs:
            each += self.pairs.most_each(sign)
        largest_first = -np.sort(-each, axis=1)
        few = np.arange(self._players) < np.minimum(sizes, self._players - sizes)[:, None]
        swing: Integers = (largest_first * few).sum(axis=1) + large * effects.sum(axis=1)
        return swing

"""A game with its players numbered in another order."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.about import About
from fairdraw_common.games.game import (
    Bounds,
    Counterexample,
    Game,
    Holds,
    Marginals,
    Memberships,
    Orders,
    Worths,
)
from fairdraw_common.names import listed

T = TypeVar("T")


class Reordered(Game):
    """Another game with its players renumbered, as `in_order` makes it."""

    def __init__(self, original: Game, players: Sequence[str]) -> None:
        super().__init__(players, original.sense)
        self.original = original
        self.scored_test = original.scored_test
        number = {name: index for index, name in enumerate(original.players)}
        self._there = [number[name] for name in players]

    @property
    def unit(self) -> Fraction:
        return self.original.unit

    def value(self, coalition: Collection[int]) -> Fraction:
        return self.original.value([self._there[player] for player in coalition])

    def values(self, members: Memberships) -> Worths:
        return self.original.values(members.take(np.argsort(self._there), axis=1))

    def marginals(self, orders: Orders) -> Marginals:
        there = np.array(self._there, dtype=np.int16)
        return self.original.marginals(there.take(orders.astype(np.intp))).take(there, axis=1)

    def document(self) -> canonical.Document:
        return self.original.document()

    @property
    def about(self) -> About:
        return self.original.about

    @cached_property
    def digest(self) -> str:
        return self.original.digest

    @cached_property
    def shapley(self) -> tuple[Fraction, ...] | None:
        return self._each(self.original.shapley)

    @cached_property
    def marginal_bounds(self) -> Bounds | None:
        return self._each(self.original.marginal_bounds)

    @cached_property
    def worth(self) -> tuple[Fraction, Fraction] | None:
        return self.original.worth

    @property
    def worth_is_attained(self) -> bool:
        return self.original.worth_is_attained

    @cached_property
    def monotonicity(self) -> Holds:
        return self._renumbered(self.original.monotonicity)

    @cached_property
    def supermodularity(self) -> Holds:
        return self._renumbered(self.original.supermodularity)

    @cached_property
    def submodularity(self) -> Holds:
        return self._renumbered(self.original.submodularity)

    def interchangeable(self, first: int, second: int) -> bool:
        return self.original.interchangeable(self._there[first], self._there[second])

    def _each(self, facts: tuple[T, ...] | None) -> tuple[T, ...] | None:
        return None if facts is None else tuple(facts[player] for player in self._there)

    def _renumbered(self, holds: Holds) -> Holds:
        if not isinstance(holds, Counterexample):
            return holds
        here = {there: player for player, there in enumerate(self._there)}
        return Counterexample(
            here[holds.player],
            frozenset(here[member] for member in holds.coalition),
            None if holds.other is None else here[holds.other],
        )


def in_order(game: Game, players: Sequence[str]) -> Game:
    """The same game with its players numbered as in `players`, such as a roster."""
    if tuple(players) == game.players:
        return game
    if odd := sorted(set(players) ^ set(game.players)):
        raise BadInput(f"the roster and the game differ in these players: {listed(odd)}")
    original = original_of(game)
    return original if tuple(players) == original.players else Reordered(original, players)


def original_of(game: Game) -> Game:
    """The game as it was before any renumbering."""
    return game.original if isinstance(game, Reordered) else game

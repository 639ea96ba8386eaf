"""A game whose values must be computed, by code or from data that its document only names.

It has no values until a source is given to it, such as the user's own copy of that code or data.
The package `values` says which source a verifier takes.
"""

import copy
from abc import abstractmethod
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game, Marginals, Memberships, Orders, Sense, Worths
from fairdraw_common.games.kinds.kind import Kind, by_player
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.numbers import UNIT as UNIT
from fairdraw_common.games.numbers import integer_type
from fairdraw_common.games.reordered import original_of

ValuesByMask = Callable[[Sequence[int]], Sequence[int]]
"""Values, in multiples of UNIT, for distinct masks. Bit i is the i-th player in order of name."""


class CostlyGame(Kind):
    """A game that asks its `source` for the values that it needs, each of them once a call."""

    least_format: int = 2
    """The first format of the terms that can hold this game."""
    gives: ClassVar[str] = "the data give"
    """How a message names what computes this kind's values."""

    def __init__(self, players: Sequence[str], sense: Sense, source: ValuesByMask | None) -> None:
        super().__init__(players, sense)
        self.source = source
        self._bits = np.zeros(len(players), integer_type(1 << len(players)))
        self._bits[self._by_name] = [1 << rank for rank in range(len(players))]

    @abstractmethod
    def unbound(self) -> BadInput:
        """The error that says how to give this game its source."""

    def with_source(self, source: ValuesByMask) -> Self:
        """A copy of the game that takes all its values from this source."""
        game = copy.copy(self)
        game.source = source
        for remembered in ("baseline", "total"):
            vars(game).pop(remembered, None)
        return game

    @property
    def values_digest(self) -> str:
        """A digest of all that fixes the values. Caches and files of values are kept under it."""
        return self.digest

    @property
    def unit(self) -> Fraction:
        return UNIT

    def value(self, coalition: Collection[int]) -> Fraction:
        return self.counts([int(self._bits[list(set(coalition))].sum())])[0] * UNIT

    def values(self, members: Memberships) -> Worths:
        rows = np.packbits(members[:, self._by_name], axis=1, bitorder="little")
        masks = [int.from_bytes(row, "little") for row in map(bytes, rows)]
        distinct = list(dict.fromkeys(masks))
        counts = dict(zip(distinct, self.counts(distinct), strict=True))
        largest = max(map(abs, counts.values()), default=0)
        return np.array([counts[mask] for mask in masks], integer_type(largest))

    def marginals(self, orders: Orders) -> Marginals:
        masks, where = np.unique(self._bits[orders].cumsum(axis=1), return_inverse=True)
        counts = self.counts([0, *masks.tolist()])
        worth = np.array(counts, integer_type(max(map(abs, counts))))
        return by_player(orders, worth[1:][where.reshape(orders.shape)], counts[0])

    def counts(self, masks: Sequence[int]) -> Sequence[int]:
        """The values of these distinct masks, in multiples of UNIT."""
        if self.source is None:
            raise self.unbound()
        return self.source(masks)

    def difference(self, mask: int, claimed: int, computed: int) -> str:
        """Words for a value that comes out otherwise here, to follow whatever claimed it."""
        return (
            f"values the coalition {coalition_name(sorted(self.players), mask)} at "
            f"{as_decimal(claimed)}, but {self.gives} {as_decimal(computed)}"
        )


def is_costly(game: Game) -> bool:
    """Whether its values must be computed, in whatever order its players are."""
    return isinstance(original_of(game), CostlyGame)


def as_decimal(count: int) -> str:
    """A count of the unit, as the number that it stands for."""
    digits = f"{Decimal(f'{count}E-{len(str(UNIT.denominator)) - 1}'):f}"
    return digits.rstrip("0").removesuffix(".")

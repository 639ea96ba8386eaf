"""The airport problem: a coalition pays the largest of its members' costs."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Bounds, Holds, Marginals, Sense
from fairdraw_common.games.kinds.kind import additivity
from fairdraw_common.games.kinds.weighted import Weighted
from fairdraw_common.games.numbers import Exact


class Airport(Weighted):
    """The cost of the runway that each player needs."""

    kind = "airport"
    _sentence = "A coalition costs the largest of its members' own costs."
    amount = "cost"
    _combine = np.maximum

    def __init__(self, costs: Mapping[str, Exact], sense: Sense = "cost") -> None:
        if sense != "cost":
            raise BadInput("an airport game is always a cost game")
        super().__init__(costs, sense)

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        fields.only("kind", "sense", "costs")
        return cls(fields["costs"].numbers_by_name(), fields.sense("cost"))

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        return cls(cls._amounts_in(fields), fields.sense())

    def document(self) -> canonical.Document:
        return self._document()

    def _value_of(self, combined: Marginals) -> Marginals:
        return combined

    @cached_property
    def shapley(self) -> tuple[Fraction, ...]:
        """The Shapley values: each stretch of runway is split equally among those who need it."""
        shares, built = {0: Fraction(0)}, 0
        for rank, cost in enumerate(sorted(self._amounts)):
            shares[cost] = shares[built] + Fraction(cost - built, len(self.players) - rank)
            built = cost
        return tuple(shares[cost] * self.unit for cost in self._amounts)

    @cached_property
    def marginal_bounds(self) -> Bounds:
        second = sorted([0, *self._amounts])[-2]
        return tuple(
            (max(0, cost - second) * self.unit, cost * self.unit) for cost in self._amounts
        )

    @cached_property
    def monotonicity(self) -> Holds:
        return True

    @cached_property
    def supermodularity(self) -> Holds:
        return additivity(self)

    @cached_property
    def submodularity(self) -> Holds:
        return True

    def interchangeable(self, first: int, second: int) -> bool:
        return self._amounts[first] == self._amounts[second]

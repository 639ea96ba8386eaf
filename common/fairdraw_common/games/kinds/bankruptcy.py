"""A bankruptcy: a coalition gets what is left of the estate once the others' claims are met."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.subset_counts import shapley_by_weight
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Bounds, Marginals, Sense
from fairdraw_common.games.kinds.kind import Convex
from fairdraw_common.games.kinds.weighted import Weighted
from fairdraw_common.games.numbers import Exact


class Bankruptcy(Convex, Weighted):
    """Claims, and the estate that cannot meet them all."""

    kind = "bankruptcy"
    _sentence = "A coalition gets what is left of the estate once the others' claims are met."
    amount = "claim"

    def __init__(self, claims: Mapping[str, Exact], estate: Exact, sense: Sense = "gain") -> None:
        if estate < 0:
            raise BadInput("the estate is negative")
        super().__init__(claims, sense, estate)

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        fields.only("kind", "sense", "claims", "estate")
        return cls(fields["claims"].numbers_by_name(), fields["estate"].number(), fields.sense())

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        return cls(cls._amounts_in(fields), fields["estate"].number(), fields.sense())

    def document(self) -> canonical.Document:
        return self._document(estate=str(self._threshold * self._step))

    def _value_of(self, combined: Marginals) -> Marginals:
        left: Marginals = np.maximum(0, combined + (self._threshold - self._sum))
        return left

    @cached_property
    def shapley(self) -> tuple[Fraction, ...] | None:
        """The Shapley values, which are those of the game that meets claims in order of arrival."""
        estate = min(self._threshold, self._sum)
        shares = shapley_by_weight(self._amounts, estate, lambda total: np.minimum(total, estate))
        return None if shares is None else tuple(fair_share * self.unit for fair_share in shares)

    @cached_property
    def marginal_bounds(self) -> Bounds:
        shortfall = max(0, self._sum - self._threshold)
        return tuple(
            (max(0, claim - shortfall) * self.unit, min(claim, self._threshold) * self.unit)
            for claim in self._amounts
        )

    def interchangeable(self, first: int, second: int) -> bool:
        return self.marginal_bounds[first][1] == self.marginal_bounds[second][1]

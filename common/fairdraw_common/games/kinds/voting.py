"""A weighted vote: a coalition is worth 1 if its weight reaches the quota."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Self

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.subset_counts import shapley_by_weight
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Bounds, Counterexample, Holds, Marginals, Sense
from fairdraw_common.games.kinds.weighted import Weighted
from fairdraw_common.games.numbers import Exact


class Voting(Weighted):
    """Weights, and the quota that wins."""

    kind = "voting"
    _sentence = (
        "A coalition is worth 1 if its members' weights reach the quota, and otherwise nothing."
    )
    amount = "weight"

    def __init__(self, weights: Mapping[str, Exact], quota: Exact, sense: Sense = "gain") -> None:
        super().__init__(weights, sense, quota)
        if not 0 < self._threshold <= self._sum:
            raise BadInput(
                f"the quota must be above 0 and at most the total weight, {self._sum * self._step}"
            )

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        fields.only("kind", "sense", "weights", "quota")
        return cls(fields["weights"].numbers_by_name(), fields["quota"].number(), fields.sense())

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        return cls(cls._amounts_in(fields), fields["quota"].number(), fields.sense())

    def document(self) -> canonical.Document:
        return self._document(quota=str(self._threshold * self._step))

    @property
    def unit(self) -> Fraction:
        return Fraction(1)

    def _value_of(self, combined: Marginals) -> Marginals:
        return (combined >= self._threshold).astype(np.int64)

    @cached_property
    def shapley(self) -> tuple[Fraction, ...] | None:
        divisor = math.gcd(*self._amounts)
        weights = [weight // divisor for weight in self._amounts]
        quota = -(-self._threshold // divisor)
        # The game of who can block has the same values, and may have the smaller quota.
        quota = min(quota, sum(weights) - quota + 1)
        shares = shapley_by_weight(weights, quota, lambda total: (total >= quota).astype(np.int64))
        return None if shares is None else tuple(shares)

    @cached_property
    def marginal_bounds(self) -> Bounds:
        can_decide: Sequence[Exact] = self.shapley or self._amounts
        return tuple(
            (Fraction(weight >= self._threshold and self._vetoes(player)), Fraction(decides > 0))
            for player, (weight, decides) in enumerate(zip(self._amounts, can_decide, strict=True))
        )

    @cached_property
    def monotonicity(self) -> Holds:
        return True

    @cached_property
    def supermodularity(self) -> Holds:
        """Whether it is supermodular, which it is only if those with a veto win by themselves."""
        decisive = self._until_won(self._heaviest_first)[-1]
        if self._vetoes(decisive):
            return True
        *coalition, rival = self._until_won([i for i in self._heaviest_first if i != decisive])
        return Counterexample(decisive, frozenset(coalition), rival)

    @cached_property
    def submodularity(self) -> Holds:
        """Whether it is submodular, which it is only if those who cannot win alone cannot win."""
        small = [i for i in self._heaviest_first if self._amounts[i] < self._threshold]
        if not self.value(small):
            return True
        *coalition, other, player = self._until_won(small)
        return Counterexample(player, frozenset(coalition), other)

    def interchangeable(self, first: int, second: int) -> bool:
        # The heavier of two wins wherever the lighter does, so any difference shows in φ.
        if self.shapley:
            return self.shapley[first] == self.shapley[second]
        lighter, heavier = sorted((self._amounts[first], self._amounts[second]))
        both_veto = self._vetoes(first) and self._vetoes(second)
        return lighter == heavier or lighter >= self._threshold or both_veto

    def _vetoes(self, player: int) -> bool:
        return self._sum - self._amounts[player] < self._threshold

    @cached_property
    def _heaviest_first(self) -> list[int]:
        return sorted(range(len(self.players)), key=lambda player: -self._amounts[player])

    def _until_won(self, order: Sequence[int]) -> Sequence[int]:
        """The first players of an order, up to the one with whom they reach the quota."""
        totals = accumulate(self._amounts[player] for player in order)
        return order[: 1 + sum(total < self._threshold for total in totals)]

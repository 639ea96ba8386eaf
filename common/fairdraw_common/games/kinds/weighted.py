"""Games in which each player brings one amount: a weight, a claim or a cost."""

from abc import abstractmethod
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import ClassVar

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Marginals, Memberships, Orders, Sense, Worths
from fairdraw_common.games.kinds.kind import Kind, by_player
from fairdraw_common.games.numbers import Exact, integer_type, scale


class Weighted(Kind):
    """A coalition's amounts are combined into one, which decides its worth."""

    amount: ClassVar[str]
    """What this kind calls a player's amount."""
    _combine: ClassVar[np.ufunc] = np.add

    def __init__(self, amounts: Mapping[str, Exact], sense: Sense, threshold: Exact = 0) -> None:
        super().__init__(list(amounts), sense)
        for name, amount in amounts.items():
            if amount < 0:
                raise BadInput(f"the {self.amount} of {name!r} is negative")
        self._step, (self._threshold, *self._amounts) = scale([threshold, *amounts.values()])
        self._sum = sum(self._amounts)
        self._array = np.array(self._amounts, integer_type(self._sum + abs(self._threshold)))

    @abstractmethod
    def _value_of(self, combined: Marginals) -> Marginals:
        """The values, in multiples of `unit`, of combined amounts in multiples of `_step`."""

    @property
    def unit(self) -> Fraction:
        return self._step

    def value(self, coalition: Collection[int]) -> Fraction:
        return self._count(coalition) * self.unit

    def values(self, members: Memberships) -> Worths:
        return self._value_of(self._combine.reduce(members * self._array, axis=1))

    def marginals(self, orders: Orders) -> Marginals:
        combined = self._combine.accumulate(self._array.take(orders.astype(np.intp)), axis=1)
        return by_player(orders, self._value_of(combined), self._count(()))

    def _count(self, coalition: Collection[int]) -> int:
        """A coalition's value, in multiples of `unit`."""
        amounts = self._array[list(set(coalition))]
        return int(self._value_of(self._combine.reduce(amounts, initial=0, keepdims=True))[0])

    def _document(self, **fields: object) -> canonical.Document:
        amounts = [str(self._amounts[player] * self._step) for player in self._by_name]
        return super()._document(**{f"{self.amount}s": amounts}, **fields)

    @classmethod
    def _amounts_in(cls, document: Field) -> dict[str, Exact]:
        players, amounts = document["players"].names(), document[f"{cls.amount}s"]
        if len(amounts.items()) != len(players):
            amounts.refuse("expected one for each player")
        return {name: amount.number() for name, amount in zip(players, amounts, strict=True)}

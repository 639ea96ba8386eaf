"""A game given by the value of every coalition."""

import re
from collections.abc import Collection, Mapping, Sequence, Sized
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms import enumeration
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED, mask_of, members_of
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Bounds, Holds, Marginals, Memberships, Orders, Sense, Worths
from fairdraw_common.games.kinds.kind import Kind, by_player
from fairdraw_common.games.numbers import Exact, integer_type, scale

_INTEGER = re.compile(r"-?[0-9]{1,100}")


def check_size(players: Sized) -> None:
    """Refuse more players than a table can hold."""
    if len(players) > MAX_ENUMERATED:
        raise BadInput(
            f"a table holds at most {MAX_ENUMERATED} players; "
            "give a larger game as another kind, or as a Python function"
        )


def coalition_name(players: Sequence[str], mask: int) -> str:
    """A coalition as messages name it, such as {north, south}."""
    return "{" + ", ".join(players[member] for member in members_of(mask)) + "}"


class Table(Kind):
    """A value for every coalition: `values[mask]` × `times`, for the players set in the mask."""

    kind = "table"
    _sentence = "A table gives the value of every coalition."

    def __init__(
        self,
        players: Sequence[str],
        values: Sequence[Exact],
        sense: Sense = "gain",
        times: Exact = 1,
    ) -> None:
        super().__init__(players, sense)
        check_size(players)
        if len(values) != 1 << len(players):
            raise BadInput(f"{len(players)} players need {1 << len(players):,} values")
        self._unit, counts = scale(values, times)
        self._values = np.array(counts, integer_type(max(map(abs, counts))))

    @classmethod
    def from_masks(
        cls, players: Sequence[str], values: Mapping[int, Exact], sense: Sense, times: Exact = 1
    ) -> Self:
        """Make a table from each mask's value. The empty coalition's is 0 unless it is given."""
        check_size(players)
        masks = range(1, 1 << len(players))
        if missing := [mask for mask in masks if mask not in values]:
            name = coalition_name(players, min(missing, key=int.bit_count))
            more = f" (and {len(missing) - 1:,} more)" if len(missing) > 1 else ""
            raise BadInput(f"the coalition {name} is missing{more}")
        return cls(players, [values.get(0, 0), *map(values.__getitem__, masks)], sense, times)

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        fields.only("kind", "sense", "players", "values")
        players = fields["players"].names()
        check_size(players)
        numbers = {name: index for index, name in enumerate(players)}
        values: dict[int, Exact] = {}
        for row in fields["values"]:
            row.only("coalition", "value")
            mask = mask_of(row["coalition"].members(numbers))
            try:
                value = row["value"].number()
                if values.setdefault(mask, value) != value:
                    row.refuse("it was given another value earlier")
            except BadInput as error:
                raise BadInput(f"the coalition {coalition_name(players, mask)}, {error}") from None
        return cls.from_masks(players, values, fields.sense())

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        counts, unit = fields["values"].items(), fields["unit"].number()
        if unit <= 0:
            fields["unit"].refuse("must be positive")
        if not all(isinstance(count, str) and _INTEGER.fullmatch(count) for count in counts):
            fields["values"].refuse("expected integers, as text")
        return cls(fields["players"].names(), list(map(int, counts)), fields.sense(), unit)

    def document(self) -> canonical.Document:
        masks = enumeration.subset_sums([1 << player for player in self._by_name])
        values = list(map(str, self._values[masks].tolist()))
        return self._document(unit=str(self._unit), values=values)

    @property
    def unit(self) -> Fraction:
        return self._unit

    def value(self, coalition: Collection[int]) -> Fraction:
        return int(self._values[mask_of(coalition)]) * self._unit

    def values(self, members: Memberships) -> Worths:
        return self._values.take(members @ (1 << np.arange(len(self.players))))

    def marginals(self, orders: Orders) -> Marginals:
        masks = (1 << orders.astype(np.intp)).cumsum(axis=1)
        return by_player(orders, self._values[masks], int(self._values[0]))

    @cached_property
    def shapley(self) -> tuple[Fraction, ...]:
        return tuple(fair_share * self._unit for fair_share in enumeration.shapley(self._values))

    @cached_property
    def marginal_bounds(self) -> Bounds:
        bounds = enumeration.bounds(self._values)
        return tuple((low * self._unit, high * self._unit) for low, high in bounds)

    @cached_property
    def worth(self) -> tuple[Fraction, Fraction]:
        return int(self._values.min()) * self._unit, int(self._values.max()) * self._unit

    @property
    def worth_is_attained(self) -> bool:
        return True

    @cached_property
    def monotonicity(self) -> Holds:
        return enumeration.monotonicity(self._values)

    @cached_property
    def supermodularity(self) -> Holds:
        return enumeration.modularity(self._values, np.less)

    @cached_property
    def submodularity(self) -> Holds:
        return enumeration.modularity(self._values, np.greater)

    def interchangeable(self, first: int, second: int) -> bool:
        return enumeration.interchangeable(self._values, first, second)

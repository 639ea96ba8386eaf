"""A weighted hypergraph: a coalition is worth the edges that lie wholly inside it.

The weights are the game's Harsanyi dividends. So φ splits each edge equally among its members, and
two players are interchangeable exactly when swapping them maps the edges onto themselves.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.edge_sums import EdgeSums
from fairdraw_common.games.algorithms.enumeration import mask_of
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import (
    Bounds,
    Counterexample,
    Holds,
    Marginals,
    Memberships,
    Orders,
    Sense,
    Worths,
)
from fairdraw_common.games.kinds.kind import Kind, additivity
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.numbers import Exact, scale

Edge = tuple[int, ...]

MAX_MEMBERSHIPS = 2_000_000
# With weights of both signs on larger edges the facts are NP-hard, so only small games have them.
_MAX_TABULATED = 14


class Synergy(Kind):
    """Groups of players, each with what it earns when all of it is there."""

    kind = "synergy"
    _sentence = (
        "Some groups of players each have a weight, and a coalition's value is the sum over the "
        "groups that it holds whole."
    )

    def __init__(
        self,
        players: Sequence[str],
        edges: Iterable[tuple[Collection[int], Exact]],
        sense: Sense = "gain",
    ) -> None:
        super().__init__(players, sense)
        listed: list[Edge] = []
        weights: list[Exact] = []
        memberships = 0
        for members, weight in edges:
            memberships += len(members)
            if not members:
                raise BadInput(f"edge {len(listed) + 1} has no members")
            if memberships > MAX_MEMBERSHIPS:
                raise BadInput(f"the edges have more than {MAX_MEMBERSHIPS:,} members in all")
            listed.append(tuple(sorted(set(members))))
            weights.append(weight)
        unit, counts = scale(weights)
        merged: dict[Edge, int] = defaultdict(int)
        for edge, count in zip(listed, counts, strict=True):
            merged[edge] += count
        self._unit, counts = scale(list(merged.values()), unit)
        self._edges = {edge: count for edge, count in zip(merged, counts, strict=True) if count}

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        fields.only("kind", "sense", "players", "edges")
        players = fields["players"].names()
        numbers = {name: index for index, name in enumerate(players)}

        def read(edge: Field) -> tuple[list[int], Exact]:
            edge.only("members", "weight")
            weight = edge["weight"].number() if "weight" in edge else 1
            return edge["members"].members(numbers), weight

        return cls(players, map(read, fields["edges"]), fields.sense())

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        players = fields["players"].names()

        def read(edge: Field) -> tuple[list[int], Exact]:
            members = edge["members"].items()
            if not all(type(member) is int and 0 <= member < len(players) for member in members):
                edge.refuse("expected the numbers of players")
            return members, edge["weight"].number()

        return cls(players, map(read, fields["edges"]), fields.sense())

    def document(self) -> canonical.Document:
        rank = {player: index for index, player in enumerate(self._by_name)}
        spelled = {count: str(count * self._unit) for count in set(self._edges.values())}
        edges = sorted((sorted(rank[i] for i in edge), n) for edge, n in self._edges.items())
        return self._document(edges=[{"members": edge, "weight": spelled[n]} for edge, n in edges])

    @property
    def unit(self) -> Fraction:
        return self._unit

    def value(self, coalition: Collection[int]) -> Fraction:
        return self._inside(self._edges, set(coalition))

    def values(self, members: Memberships) -> Worths:
        return self._sums.values(members)

    def adds(self, player: int, coalition: Collection[int]) -> Fraction:
        return self._inside(self._edges_of[player], {*coalition, player})

    def marginals(self, orders: Orders) -> Marginals:
        return self._sums.marginals(orders)

    @cached_property
    def shapley(self) -> tuple[Fraction, ...]:
        def fair_share(edges: list[Edge]) -> Fraction:
            by_size: dict[int, int] = defaultdict(int)
            for edge in edges:
                by_size[len(edge)] += self._edges[edge]
            return self._unit * sum(Fraction(count, size) for size, count in by_size.items())

        return tuple(map(fair_share, self._edges_of))

    @cached_property
    def marginal_bounds(self) -> Bounds:
        """Bounds on what each player adds, attained if the game is `_simple` or tabulated."""
        if self._table:
            return self._table.marginal_bounds

        def bounds(player: int) -> tuple[Fraction, Fraction]:
            alone = self._edges.get((player,), 0)
            shared = [self._edges[edge] for edge in self._edges_of[player] if len(edge) > 1]
            losses = sum(count for count in shared if count < 0)
            return (alone + losses) * self._unit, (alone + sum(shared) - losses) * self._unit

        return tuple(map(bounds, range(len(self.players))))

    @cached_property
    def worth(self) -> tuple[Fraction, Fraction]:
        if self.monotone:
            return Fraction(0), self.total
        if len(self.players) <= _MAX_TABULATED:
            return self._every_value.min() * self._unit, self._every_value.max() * self._unit
        losses = sum(count for count in self._edges.values() if count < 0)
        return losses * self._unit, self.total - losses * self._unit

    @property
    def worth_is_attained(self) -> bool:
        one_sign = len({count > 0 for count in self._edges.values()}) < 2
        return bool(self.monotone) or len(self.players) <= _MAX_TABULATED or one_sign

    @cached_property
    def monotonicity(self) -> Holds:
        if self._table:
            return self._table.monotonicity
        for player, edges in enumerate(self._edges_of):
            harmful = {member for edge in edges if self._edges[edge] < 0 for member in edge}
            if harmful and self.adds(player, harmful - {player}) < 0:
                return Counterexample(player, frozenset(harmful - {player}))
        # Γ is derived from the bounds of a monotone game, so wide bounds must not claim it.
        return True if self._simple else None

    @cached_property
    def supermodularity(self) -> Holds:
        return self._table.supermodularity if self._table else self._modularity(1)

    @cached_property
    def submodularity(self) -> Holds:
        return self._table.submodularity if self._table else self._modularity(-1)

    def interchangeable(self, first: int, second: int) -> bool:
        return self._first_alike[first] == self._first_alike[second]

    def _inside(self, edges: Iterable[Edge], members: set[int]) -> Fraction:
        """The total weight of those of these edges that lie inside the members."""
        return self._unit * sum(self._edges[edge] for edge in edges if members.issuperset(edge))

    def _modularity(self, sign: int) -> Holds:
        """Whether it is supermodular (`sign` 1) or submodular (−1), as far as the edges tell."""
        if -sign not in self._signs:
            return True
        if sign not in self._signs:
            return additivity(self)
        against = (edge for edge, n in self._edges.items() if len(edge) > 1 and n * sign < 0)
        player, other, *rest = min(against, key=len)
        if (self.adds(player, [other, *rest]) - self.adds(player, rest)) * sign < 0:
            return Counterexample(player, frozenset(rest), other)
        return None

    @cached_property
    def _sums(self) -> EdgeSums:
        return EdgeSums(len(self.players), self._edges)

    @cached_property
    def _edges_of(self) -> list[list[Edge]]:
        edges_of: list[list[Edge]] = [[] for _ in self.players]
        for edge in self._edges:
            for member in edge:
                edges_of[member].append(edge)
        return edges_of

    @cached_property
    def _signs(self) -> set[int]:
        """The signs that occur among the weights of edges of two or more."""
        return {1 if count > 0 else -1 for edge, count in self._edges.items() if len(edge) > 1}

    @cached_property
    def _simple(self) -> bool:
        """Whether a player can complete all its edges of one sign and none of the other."""
        return len(self._signs) < 2 or max(map(len, self._edges)) == 2

    @cached_property
    def _every_value(self) -> Worths:
        values = np.zeros(1 << len(self.players), object)
        for edge, count in self._edges.items():
            values[mask_of(edge)] = count
        for player in range(len(self.players)):
            split = values.reshape(-1, 2, 1 << player)
            split[:, 1] += split[:, 0]
        return values

    @cached_property
    def _table(self) -> Table | None:
        """The game as a table, if it is small and its facts cannot be read off its edges."""
        if self._simple or len(self.players) > _MAX_TABULATED:
            return None
        try:
            return Table(self.players, self._every_value.tolist(), self.sense, self._unit)
        except BadInput:  # The sums pass the limit on numbers.
            return None

    @cached_property
    def _first_alike(self) -> list[int]:
        """For each player, the first that it is interchangeable with."""
        classes: dict[tuple[Fraction, int], list[int]] = defaultdict(list)
        first_alike = []
        for player, fair_share in enumerate(self.shapley):
            candidates = classes[fair_share, len(self._edges_of[player])]
            first = next((other for other in candidates if self._swaps(player, other)), player)
            if first == player:
                candidates.append(player)
            first_alike.append(first)
        return first_alike

    def _swaps(self, player: int, other: int) -> bool:
        """Whether swapping two players with equally many edges maps the edges onto themselves."""
        return all(
            self._edges.get(tuple(sorted(other if i == player else i for i in edge)))
            == self._edges[edge]
            for edge in self._edges_of[player]
            if other not in edge
        )

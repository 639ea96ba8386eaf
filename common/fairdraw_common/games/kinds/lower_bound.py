"""The game of the paper's lower bound.

Call p1 and Q = p2 … p(n/2+1) dispensable. With α = 2n(n−1)/(3n−2), everyone together is worth 2α,
everyone but one dispensable player α, and any other coalition nothing.

The paper gives Γ = n, taking it that the other players gain only in last place. They also gain α
in the last place but one, before a dispensable player, so Γ is 4n(n−1)/(5n−2), and n is a bound.
"""

from collections.abc import Collection
from fractions import Fraction
from functools import cached_property

import numpy as np

from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Bounds, Game, Marginals, Memberships, Orders, Sense, Worths
from fairdraw_common.games.kinds.family import Family, numbered
from fairdraw_common.games.kinds.kind import Convex


class LowerBound(Convex, Family):
    """The game of n players in which withholding pays best."""

    kind = "lower-bound"
    _sentence = (
        "Everyone together is worth the most, all but one of the first n/2 + 1 players half of "
        "that, and any other coalition nothing."
    )

    def __init__(self, n: int, sense: Sense = "gain") -> None:
        if n < 4 or n % 2:
            raise BadInput(f"a lower-bound game needs an even n of at least 4, not {n}")
        Game.__init__(self, numbered(n), sense)
        self._dispensable = np.arange(n) <= n // 2

    @property
    def unit(self) -> Fraction:
        n = len(self.players)
        return Fraction(2 * n * (n - 1), 3 * n - 2)

    def value(self, coalition: Collection[int]) -> Fraction:
        outside = set(range(len(self.players))).difference(coalition)
        if not outside:
            return 2 * self.unit
        return self.unit if len(outside) == 1 and self._dispensable[min(outside)] else Fraction(0)

    def values(self, members: Memberships) -> Worths:
        outside = len(self.players) - members.sum(axis=1)
        all_but_a_spare = (outside == 1) & self._dispensable[members.argmin(axis=1)]
        return np.where(outside == 0, 2, all_but_a_spare.astype(np.int64))

    def marginals(self, orders: Orders) -> Marginals:
        marginals = np.zeros(orders.shape, np.int64)
        samples = np.arange(len(orders))
        before_last = self._dispensable[orders[:, -1]].astype(np.int64)
        marginals[samples, orders[:, -2]] = before_last
        marginals[samples, orders[:, -1]] = 2 - before_last
        return marginals

    @cached_property
    def shapley(self) -> tuple[Fraction, ...]:
        n = len(self.players)
        others = Fraction(5 * n - 2, 3 * n - 2)
        return tuple(Fraction(1) if spare else others for spare in self._dispensable)

    @cached_property
    def marginal_bounds(self) -> Bounds:
        return tuple((Fraction(0), self.unit * (1 if spare else 2)) for spare in self._dispensable)

    def interchangeable(self, first: int, second: int) -> bool:
        return bool(self._dispensable[first] == self._dispensable[second])

"""What a kind of game adds to `Game`: two ways to be read, and the start of its document."""

from abc import abstractmethod
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Counterexample, Game, Holds, Marginals, Orders


class Kind(Game):
    """A game that has a name in files and transcripts."""

    kind: ClassVar[str]

    @classmethod
    @abstractmethod
    def from_file(cls, fields: Field) -> Self:
        """Read the game from the JSON that people write."""

    @classmethod
    @abstractmethod
    def from_document(cls, fields: Field) -> Self:
        """Read the game from what `document` gives. The caller checks that it is canonical."""

    @cached_property
    def _by_name(self) -> list[int]:
        """The players in the order that documents use: by the code points of their names."""
        return sorted(range(len(self.players)), key=self.players.__getitem__)

    def _document(self, **fields: object) -> canonical.Document:
        return {"kind": self.kind, "sense": self.sense, "players": sorted(self.players), **fields}


class Convex(Game):
    """A game that is monotone and supermodular by construction."""

    @cached_property
    def monotonicity(self) -> Holds:
        return True

    @cached_property
    def supermodularity(self) -> Holds:
        return True

    @cached_property
    def submodularity(self) -> Holds:
        return additivity(self)


def by_player(orders: Orders, worth: Marginals, empty: int = 0) -> Marginals:
    """Marginal contributions, from the worth of each order's first 1, 2, … n players."""
    steps = worth.copy()
    steps[:, 0] -= empty
    steps[:, 1:] -= worth[:, :-1]
    marginals = np.empty_like(steps)
    np.put_along_axis(marginals, orders, steps, axis=1)
    return marginals


def additivity(game: Game) -> Holds:
    """Whether a supermodular game is submodular too, or the other way round.

    In such a game a player's contribution goes from one of its bounds to the other as the rest
    join, so bisection finds a player whose joining changes it.
    """
    bounds = game.marginal_bounds
    if bounds is None:
        return None
    player = next((i for i, (low, high) in enumerate(bounds) if low != high), None)
    if player is None:
        return True
    others = [i for i in range(len(bounds)) if i != player]
    alone = game.adds(player, ())
    same, changed = 0, len(others)
    while changed - same > 1:
        middle = (same + changed) // 2
        if game.adds(player, others[:middle]) == alone:
            same = middle
        else:
            changed = middle
    return Counterexample(player, frozenset(others[:same]), others[same])

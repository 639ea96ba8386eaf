"""What every game offers.

Players are numbered by their place in `players`. All arithmetic is exact, so that shares and
payouts are the same on every machine: values are fractions, and marginal contributions in bulk are
integers that count multiples of `unit`. A fact that a game cannot derive is None, never a guess.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.encoding import canonical
from fairdraw_common.games.about import About, ScoredTest
from fairdraw_common.names import check_names

Sense = Literal["gain", "cost"]

Orders = NDArray[np.integer[Any]]
"""Samples × players. A row lists the players from first to last."""

Marginals = NDArray[Any]
"""Samples × players, by player. 64-bit integers, or Python integers where 2⁶² is too small."""

Memberships = NDArray[np.bool_]
"""Coalitions × players."""

Worths = NDArray[Any]
"""One value a coalition, in multiples of the game's unit. Integers, as in `Marginals`."""

Bounds = tuple[tuple[Fraction, Fraction], ...]


@dataclass(frozen=True)
class Counterexample:
    """Why a game is not monotone, supermodular or submodular.

    Not monotone: `player` adds less than nothing to `coalition`. Not supermodular (submodular): it
    adds less (more) once `other` has joined `coalition`.
    """

    player: int
    coalition: frozenset[int]
    other: int | None = None


Holds = Literal[True] | Counterexample | None
"""The property holds, fails on this counterexample, or is not known."""


def _as_flag(holds: Holds) -> bool | None:
    return None if holds is None else holds is True


@dataclass(frozen=True)
class Reading:
    """How a game was read from the user's files, so that a misreading does not go unseen."""

    lines: tuple[str, ...]
    """For people."""
    facts: dict[str, Any]
    """The same for programs, as JSON."""


class Game(ABC):
    """A coalitional game: who plays, and what each coalition gains or pays."""

    reading: Reading | None = None
    """Set by whoever read it. It is no part of the game's meaning, or of its digest."""
    scored_test: ScoredTest | None = None
    """The test on which coalitions are scored, if there is one and it is at hand."""
    _sentence: ClassVar[str] = "Each coalition has a value that the game gives."

    def __init__(self, players: Sequence[str], sense: Sense) -> None:
        check_names(players)
        self.players = tuple(players)
        self.sense: Sense = sense

    @property
    @abstractmethod
    def unit(self) -> Fraction:
        """The positive amount that 1 stands for in `marginals` and `values`."""

    @abstractmethod
    def value(self, coalition: Collection[int]) -> Fraction:
        """The value of one coalition, v(S)."""

    def values(self, members: Memberships) -> Worths:
        """v(S) for many coalitions at once, which need not be distinct."""
        counts = [int(self.value(np.flatnonzero(row).tolist()) / self.unit) for row in members]
        return np.array(counts, object)

    @abstractmethod
    def marginals(self, orders: Orders) -> Marginals:
        """What each player adds to those before it, in each order, in multiples of `unit`."""

    @abstractmethod
    def document(self) -> canonical.Document:
        """The game's meaning, whatever file it came from and in whatever order that had players."""

    @property
    def about(self) -> About:
        """The game in words, for the reader of a statement. It needs no values."""
        return About(self._sentence)

    @cached_property
    def shapley(self) -> tuple[Fraction, ...] | None:
        """The exact Shapley values (φ), where they are cheap."""
        return None

    @cached_property
    def marginal_bounds(self) -> Bounds | None:
        """For each player, bounds (low, high) on what it adds to any coalition."""
        return None

    @cached_property
    def worth(self) -> tuple[Fraction, Fraction] | None:
        """Bounds (low, high) on every coalition's value."""
        return (self.baseline, self.baseline + self.total) if self.monotone else None

    @property
    def worth_is_attained(self) -> bool:
        """Whether some coalition is known to have each of the two values in `worth`."""
        return bool(self.monotone)

    @cached_property
    def monotonicity(self) -> Holds:
        """Whether no player ever adds less than nothing."""
        return None

    @cached_property
    def supermodularity(self) -> Holds:
        """Whether a player never adds less to a larger coalition."""
        return None

    @cached_property
    def submodularity(self) -> Holds:
        """Whether a player never adds more to a larger coalition."""
        return None

    @cached_property
    def monotone(self) -> bool | None:
        return _as_flag(self.monotonicity)

    @cached_property
    def supermodular(self) -> bool | None:
        return _as_flag(self.supermodularity)

    @cached_property
    def submodular(self) -> bool | None:
        return _as_flag(self.submodularity)

    def adds(self, player: int, coalition: Collection[int]) -> Fraction:
        """The marginal contribution of a player to a coalition that lacks it."""
        return self.value({*coalition, player}) - self.value(coalition)

    def interchangeable(self, first: int, second: int) -> bool:
        """Whether swapping two players is known to change no coalition's value."""
        return first == second

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the document, by which terms name the game."""
        return canonical.digest(self.document())

    @cached_property
    def baseline(self) -> Fraction:
        """The value of nobody, v(∅), which is not shared out."""
        return self.value(())

    @cached_property
    def total(self) -> Fraction:
        """v(N) − v(∅), to which the shares sum."""
        return self.value(range(len(self.players))) - self.baseline

    @cached_property
    def gammas(self) -> tuple[Fraction, ...] | None:
        """Each player's largest marginal contribution ÷ its Shapley value (Γ_i), if monotone."""
        if not self.monotone or self.shapley is None or self.marginal_bounds is None:
            return None
        return tuple(
            high / fair_share if fair_share else Fraction(1)
            for (_, high), fair_share in zip(self.marginal_bounds, self.shapley, strict=True)
        )

    @cached_property
    def marginal_range(self) -> Fraction | None:
        """A width (W) that holds all of any one player's marginal contributions."""
        if self.marginal_bounds is not None:
            return max(high - low for low, high in self.marginal_bounds)
        return self.total if self.monotone else None

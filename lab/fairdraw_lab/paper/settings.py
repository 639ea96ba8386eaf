"""The paper's two games and its settings. The victim is the first player of each game."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.synergy import Synergy

VICTIM = 0

# The co-authors of one author's eight papers of 2021 in DBLP, as Chan, Kuang and Xue used them.
_PAPERS = ((5, 11), (1, 12, 13), (1, 3, 4), (2,), (1, 8, 10), (2,), (1, 6, 7, 9), (1, 3, 4))


def coauthors(players: int) -> Game:
    return Synergy(numbered(players), [((VICTIM, *others), 1) for others in _PAPERS])


GAMES: Mapping[str, Callable[[int], Game]] = {"lower-bound": LowerBound, "coauthors": coauthors}


@dataclass(frozen=True)
class SweepPoint:
    """One setting of the first figure."""

    players: int
    budget: int
    epsilon: Fraction


@dataclass(frozen=True)
class Trial:
    """Runs whose length promises `epsilon` with odds 1 − `delta` against `budget`."""

    game: str
    players: int
    budget: int
    samples: int
    epsilon: float
    delta: float = 0.082085


@dataclass(frozen=True)
class Settings:
    """The sizes of both experiments."""

    default: SweepPoint
    sweeps: Mapping[str, Sequence[int | Fraction]]
    """For each field of `default`, the values that it takes while the others stay."""
    trials: Sequence[Trial]
    runs: int


_EPSILONS = [Fraction(percent, 100) for percent in range(1, 11)]

FULL = Settings(
    default=SweepPoint(100, 20, Fraction(1, 100)),
    sweeps={"players": range(20, 201, 20), "budget": range(5, 51, 5), "epsilon": _EPSILONS},
    trials=(Trial("lower-bound", 100, 200, 800_000, 0.05), Trial("coauthors", 100, 100, 6316, 0.1)),
    runs=1000,
)

QUICK = Settings(
    default=SweepPoint(20, 20, Fraction(1, 100)),
    sweeps={"players": range(20, 61, 20), "budget": range(5, 51, 5), "epsilon": _EPSILONS},
    trials=(Trial("lower-bound", 20, 200, 160_000, 0.05), Trial("coauthors", 14, 100, 6316, 0.1)),
    runs=1000,
)

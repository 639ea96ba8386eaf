"""Adds up the draws, and turns the sums into estimates and margins. All is measured in steps.

Each draw gives each player a term, the miss scaled to lie within ±`LARGEST_TERM`, and charges it a
penalty that grows as the term's square. "The stratified margin" in docs/security.md proves that

    |estimate − Shapley value|  ≤  (L + penalties) ÷ staked + `ROUNDING`

where a draw is staked at 1 ÷ the sum of its stage's odds.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified.coalitions import Integers
from fairdraw_common.results.estimators.stratified.surrogate import MissSums
from fairdraw_common.sampling.bounds import ln

LARGEST_TERM = Fraction(63, 64)
"""No staked term is further than this from 0."""
_ONE = 1 << 16
"""A staked term is rounded up to a multiple of 1/_ONE, for its penalty alone."""
_PIECES = 64
_PENALTY_UNIT = 1 << 32
ROUNDING = 3
"""Steps that cover the rounding of heights, of guesses and of estimates."""


def log_odds_of(players: int, delta: Fraction, divisor: Fraction | int) -> Fraction:
    """L = ln(2nm/δ), rounded up: the union is over two sides, n players and the protocol's m."""
    return Fraction(math.ceil(1024 * ln(2 * players * divisor / delta)), 1024)


@cache
def _curvatures() -> Integers:
    """Bounds on ψ(x)/x², in 256ths. That rises with x, so entry k holds up to x = k/64."""
    ends = (Fraction(k, _PIECES) for k in range(1, _PIECES))
    return np.array([0, *(math.ceil(256 * (-ln(1 - x, 30) - x) / x**2) for x in ends)])


def penalties(misses: Integers, divisors: Integers) -> Integers:
    """Each draw's penalty, in multiples of 2⁻³².

    It is at least ψ(x) = −ln(1 − x) − x, where x = |miss| ÷ divisor is the size of its term.
    """
    terms = _divide_up(abs(misses) * _ONE, divisors)
    curvatures = _curvatures()[_divide_up(terms * _PIECES, _ONE)]
    return _divide_up(curvatures * terms**2, 256)


def _divide_up(numbers: Integers, divisors: Integers | int) -> Integers:
    return -(-numbers // divisors)


class Stage:
    """The sums over one stage's draws."""

    def __init__(self, odds: Integers) -> None:
        self.odds = odds
        self.draws = 0
        players = len(odds) - 1
        self.sums = MissSums(players)
        self.penalties = np.zeros(players, object)
        """For each player, in multiples of 2⁻³²."""

    def add(self, members: Memberships, misses: Integers) -> None:
        """Charge each player its penalties for these draws."""
        sizes, players = members.sum(axis=1), members.shape[1]
        inside = penalties(misses, self.odds[sizes] * sizes)
        outside = penalties(misses, self.odds[sizes] * (players - sizes))
        self.penalties += ((inside - outside) @ members + outside.sum()).astype(object)
        self.draws += len(members)

    def gains(self, tick: Callable[[], None]) -> Iterator[Fraction]:
        """For each player, the sum of its staked terms."""
        players = len(self.odds) - 1
        sizes = np.flatnonzero(self.odds).tolist()
        divisors = [size * (players - size) * int(self.odds[size]) for size in sizes]
        common, gains = math.lcm(*divisors), np.zeros(players, object)
        for size, divisor in zip(sizes, divisors, strict=True):
            held = self.sums.misses_with[size].astype(object)
            gains += (players * held - held.sum()) * (common // divisor)
            tick()
        for gain in gains:
            tick()
            yield Fraction(gain, common)


class DrawTotals:
    """The sums over all stages, from which the estimates and margins follow."""

    def __init__(self, players: int, log_odds: Fraction) -> None:
        self.log_odds = log_odds
        self.draws = 0
        self._staked = Fraction(0)
        self._gains = [Fraction(0)] * players
        self._penalties = np.zeros(players, object)

    def add(self, stage: Stage, known: Iterable[Fraction], gains: Iterable[Fraction]) -> None:
        """Add a finished stage.

        `known` is the part of each share that is not sampled (K): what the enumerated sizes and the
        surrogate give beyond the mean share, as it stood before the stage was drawn.
        """
        staked = Fraction(stage.draws, int(stage.odds.sum()))
        self.draws += stage.draws
        self._staked += staked
        self._penalties += stage.penalties
        for player, (part, gain) in enumerate(zip(known, gains, strict=True)):
            self._gains[player] += staked * part + gain

    def estimates(self) -> list[Fraction]:
        """How far each share is above the mean share. They sum to 0."""
        rounded = [gain // self._staked for gain in self._gains]
        mean = Fraction(sum(rounded), len(rounded))
        return [estimate - mean for estimate in rounded]

    def margins(self) -> list[int]:
        """How far each estimate can be from the truth."""
        return [math.ceil(self._owed(p) / self._staked) + ROUNDING for p in self._penalties]

    def draws_to_reach(self, target: int, odds: Integers, floor: int) -> int:
        """A forecast of the draws at these odds that bring every margin down to `target`.

        The target leaves out the rounding, and is above `floor`, which endless draws would leave.
        """
        short = self._owed(self._penalties.max()) - target * self._staked
        return max(1, math.ceil(short * int(odds.sum()) / (target - floor)))

    def _owed(self, penalty: int) -> Fraction:
        return self.log_odds + Fraction(penalty, _PENALTY_UNIT)

"""Adds up the draws, and turns the sums into estimates and margins. All is measured in steps."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.stratified.plan import Plan
from fairdraw_common.results.estimators.stratified.sums import Sums
from fairdraw_common.results.estimators.stratified.valuer import Integers
from fairdraw_common.sampling.bounds import ln

_ONE = 1 << 16
"""A staked term is rounded up to a multiple of 1/_ONE, for its penalty alone."""
_PIECES = 64
_PENALTY_UNIT = 1 << 32
ROUNDING = 3
"""Steps that cover the rounding of heights, of guesses and of estimates."""


@cache
def _curvatures() -> Integers:
    """ψ(x)/x² rises with x. Entry k bounds it up to x = k/64, in 256ths."""
    ends = (Fraction(k, _PIECES) for k in range(1, _PIECES))
    return np.array([0, *(math.ceil(256 * (-ln(1 - x, 30) - x) / x**2) for x in ends)])


def penalties(misses: Integers, divisors: Integers) -> Integers:
    """At least ψ(|miss|/divisor) = −ln(1 − x) − x, in multiples of 2⁻³²."""
    terms = -(-abs(misses) * _ONE // divisors)
    bounds: Integers = -(-_curvatures()[-(-terms * _PIECES // _ONE)] * terms**2 // 256)
    return bounds


class Stage:
    """The sums over one stage's draws."""

    def __init__(self, odds: Integers) -> None:
        self.odds = odds
        self.draws = 0
        players = len(odds) - 1
        self.sums = Sums(players)
        self.penalties = np.zeros(players, object)
        """For each player, in multiples of 2⁻³²."""

    def add(self, members: Memberships, misses: Integers) -> None:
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


class Tally:
    """The sums over all stages. Each draw is staked at 1 ÷ the sum of its stage's odds."""

    def __init__(self, players: int, surprise: Fraction) -> None:
        self.surprise = surprise
        self.draws = 0
        self._staked = Fraction(0)
        self._gains = [Fraction(0)] * players
        self._penalties = np.zeros(players, object)

    def add(self, stage: Stage, known: Iterable[Fraction], gains: Iterable[Fraction]) -> None:
        """`known` is K, less T/n, as it stood before the stage was drawn."""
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
        return [math.ceil(self._owed(p) / self._staked) + ROUNDING for p in self._penalties]

    def draws_to_reach(self, target: int, plan: Plan) -> int:
        """A forecast. The target is above the plan's floor, and leaves out the rounding."""
        short = self._owed(self._penalties.max()) - target * self._staked
        return max(1, math.ceil(short * int(plan.odds.sum()) / (target - plan.floor)))

    def _owed(self, penalty: int) -> Fraction:
        return self.surprise + Fraction(penalty, _PENALTY_UNIT)

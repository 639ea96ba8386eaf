"""Settles the odds of each size before a stage is drawn. Everything is measured in steps.

A size's odds also divide its terms. So they are never below its reach, the largest term that any
coalition of that size could give, and noisy sizes get more.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairdraw_common.results.estimators.stratified.surrogate import Surrogate
from fairdraw_common.results.estimators.stratified.valuer import STEPS, Integers
from fairdraw_common.sampling.bounds import ln

BET = Fraction(63, 64)
"""No staked term is further than this from 0."""
_COARSE_BITS = 6


def surprise_of(players: int, seeds: int | Fraction, delta: Fraction) -> Fraction:
    """L, rounded up: the union is over two sides, every player and every seed."""
    return Fraction(math.ceil(1024 * ln(2 * players * seeds / delta)), 1024)


def coarse(number: int) -> int:
    """Rounded up to six binary digits, so that a value's last digit seldom changes the draw."""
    dropped = max(0, number.bit_length() - _COARSE_BITS)
    return -(-number >> dropped) << dropped


@dataclass(frozen=True)
class Plan:
    """The odds of a stage, and what they promise."""

    odds: Integers
    """By size, from 0 to n. A size that is enumerated has 0."""
    floor: int
    """The margin that endless draws at these odds would be expected to leave."""


def plan_stage(
    surrogate: Surrogate, sizes: range, surprise: Fraction, draws: int, target: int | None
) -> Plan:
    """The odds that promise the narrowest margin after `draws` in all, or reach `target` first."""
    least, most = surrogate.least.tolist(), surrogate.most.tolist()
    noise, players = surrogate.additive.noise.tolist(), len(least) - 1
    reach = [
        -(
            -max(STEPS - least[s], most[s])
            * BET.denominator
            // (BET.numerator * min(s, players - s))
        )
        for s in sizes
    ]
    spread = [math.isqrt(noise[s] ** 2 // (s * (players - s))) for s in sizes]
    caution = math.isqrt(draws // (2 * surprise))
    if target:
        caution = min(caution, sum(spread) // target + math.isqrt(sum(reach) // (2 * target)))
    each = [coarse(far + (caution + 1) * wide) for far, wide in zip(reach, spread, strict=True)]
    odds = np.zeros(players + 1, np.int64)
    odds[sizes] = each
    return Plan(odds, sum(wide**2 // (2 * q) for wide, q in zip(spread, each, strict=True)))

"""The best that the estimator can do on any game, for planning. It needs no values.

The best game is worth the middle of its range everywhere, with no noise. Values near one end of
the range double these figures, and noise adds to them.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from fairdraw_common.results.estimators.stratified.margins import LARGEST_TERM, log_odds_of


def least_evaluations(
    margin: Fraction, players: int, width: Fraction, delta: Fraction, seeds: int | Fraction
) -> int:
    """The fewest evaluations with which any run reaches this margin.

    `width` is that of the range of values, and `seeds` is the protocol's `delta_divisor`.
    """
    if not width:
        return 2
    drawing = (
        enumerated + math.ceil(price * width / margin)
        for enumerated, price in _choices(players, delta, seeds)
    )
    return min([1 << players, *drawing])


def least_margin(
    evaluations: int, players: int, width: Fraction, delta: Fraction, seeds: int | Fraction
) -> Fraction | None:
    """The narrowest margin that a run of this length can get. None if it is too short for any."""
    if not width or evaluations >= 1 << players:
        return Fraction(0)
    drawing = (
        price * width / (evaluations - enumerated)
        for enumerated, price in _choices(players, delta, seeds)
        if enumerated < evaluations
    )
    return min(drawing, default=None)


def _choices(
    players: int, delta: Fraction, seeds: int | Fraction
) -> Iterator[tuple[int, Fraction]]:
    """For each choice of the sizes to enumerate: their cost, and margin × draws ÷ width."""
    scale = log_odds_of(players, delta, seeds) / (2 * LARGEST_TERM)
    reach = sum((Fraction(1, min(s, players - s)) for s in range(1, players)), Fraction(0))
    enumerated = 2
    for size in range(1, players // 2 + 1):
        yield enumerated, scale * reach
        enumerated += 2 * math.comb(players, size)
        reach -= Fraction(2, size)

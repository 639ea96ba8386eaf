"""Plans what comes next: enumerate the rarest sizes that are left, or draw a stage.

This is "The plan" in docs/protocol.md, and everything is measured in steps. The margin needs one
thing of a plan. A size's odds also divide its terms, so they are never below its reach, the largest
term that any coalition of that size could give. All other choices bear on the cost alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairdraw_common.results.estimators.stratified.coalitions import STEPS, Integers
from fairdraw_common.results.estimators.stratified.margins import LARGEST_TERM, ROUNDING, DrawTotals
from fairdraw_common.results.estimators.stratified.surrogate import Surrogate
from fairdraw_common.results.payouts import stated_margins
from fairdraw_common.sampling.parameters import Parameters

_COARSE_BITS = 6
_ALWAYS_WORTH_VALUING = 256
_FIRST_STAGE_DISCOUNT = 8


@dataclass(frozen=True)
class StageOdds:
    """The odds of a stage, and what they promise."""

    odds: Integers
    """By size, from 0 to n. A size that is enumerated has 0."""
    floor: int
    """The margin that endless draws at these odds would be expected to leave."""


@dataclass(frozen=True)
class NextStage:
    """A stage to draw. With no draws, the rarest sizes are enumerated instead."""

    odds: Integers
    draws: int
    wanted: int
    """A forecast of the evaluations to come."""


def rarest(sizes: range) -> list[int]:
    """The least and the greatest of the sizes, which have the fewest coalitions."""
    return sorted({sizes[0], sizes[-1]})


def target_of(parameters: Parameters, shares: Sequence[Fraction], step: Fraction) -> int | None:
    """The margin, in steps and before rounding, that would about meet `within`."""
    margin = parameters.within
    if margin is None:
        return None
    if coin := parameters.coin:
        allowed = margin - coin
        margin = allowed * sum(shares) / Fraction(parameters.pot or 0)
        if parameters.negative:
            # A payout's margin then also depends on the others' shares.
            stated = max(stated_margins(parameters, shares, [margin] * len(shares))) - coin
            margin *= allowed / stated if stated else 1
    return max(1, margin // step - ROUNDING)


def next_stage(
    surrogate: Surrogate, totals: DrawTotals, sizes: range, left: int, target: int | None
) -> NextStage:
    """What to do with the `left` evaluations, when these `sizes` are not yet enumerated."""
    players, drawn = sizes[0] + sizes[-1], totals.draws
    plan = plan_stage(surrogate, sizes, totals.log_odds, drawn + left, target)
    wanted = horizon = left
    if target:
        if target > plan.floor:
            wanted = min(left, coarse(totals.draws_to_reach(target, plan.odds, plan.floor)))
        # Early forecasts run high, so enumeration counts only on draws that are all but certain.
        without_noise = totals.log_odds * sum(STEPS // min(s, players - s) for s in sizes) // target
        horizon = min(left, max(_ALWAYS_WORTH_VALUING, min(wanted, max(without_noise, 4 * drawn))))
    if _pays_to_enumerate(plan.odds, sizes, horizon):
        return NextStage(plan.odds, 0, wanted)
    if not drawn:
        # The surrogate has not met these sizes yet, so little is drawn, and little staked.
        return NextStage(
            plan.odds * _FIRST_STAGE_DISCOUNT, min(4 * players, wanted // 16 + 1), wanted
        )
    return NextStage(plan.odds, min(left, max(drawn // 32, min(wanted, drawn // 3 + 1))), wanted)


def plan_stage(
    surrogate: Surrogate, sizes: range, log_odds: Fraction, draws: int, target: int | None
) -> StageOdds:
    """The odds that promise the narrowest margin after `draws` in all, or reach `target` first."""
    least, most = surrogate.least.tolist(), surrogate.most.tolist()
    noise, players = surrogate.additive.noise.tolist(), len(least) - 1
    largest_misses = {s: max(STEPS - least[s], most[s]) for s in sizes}
    reach = [_reach(largest_misses[s], min(s, players - s)) for s in sizes]
    spread = [math.isqrt(noise[s] ** 2 // (s * (players - s))) for s in sizes]
    # How far to favour the noisy sizes, which pays the more, the longer the run is.
    lean = math.isqrt(draws // (2 * log_odds))
    if target:
        lean = min(lean, sum(spread) // target + math.isqrt(sum(reach) // (2 * target)))
    each = [coarse(far + (lean + 1) * wide) for far, wide in zip(reach, spread, strict=True)]
    odds = np.zeros(players + 1, np.int64)
    odds[sizes] = each
    return StageOdds(odds, sum(wide**2 // (2 * q) for wide, q in zip(spread, each, strict=True)))


def _reach(miss: int, smaller_side: int) -> int:
    """The least odds that keep the term of such a miss within `LARGEST_TERM`."""
    return -(-miss * LARGEST_TERM.denominator // (LARGEST_TERM.numerator * smaller_side))


def _pays_to_enumerate(odds: Integers, sizes: range, draws: int) -> bool:
    """Whether all the sizes, or else the rarest, have about as few coalitions as draws."""
    players = len(odds) - 1
    count = sum(math.comb(players, size) for size in rarest(sizes))
    if count > draws:
        return False
    if sum(math.comb(players, size) for size in sizes) <= draws:
        return True
    theirs = Fraction(int(odds[rarest(sizes)].sum()), int(odds.sum()))
    return 2 * count <= draws and 2 * count <= 3 * draws * theirs


def coarse(number: int) -> int:
    """The number rounded up to six binary digits, so a value's last digit seldom changes a draw."""
    dropped = max(0, number.bit_length() - _COARSE_BITS)
    return -(-number >> dropped) << dropped

"""What to do next: enumerate the rarest sizes that are left, or draw a stage, and how long a one.

These choices bear on the cost alone. The margin holds whatever they are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from fairdraw_common.results.estimators.stratified.plan import coarse, plan_stage
from fairdraw_common.results.estimators.stratified.surrogate import Surrogate
from fairdraw_common.results.estimators.stratified.tally import ROUNDING, Tally
from fairdraw_common.results.estimators.stratified.valuer import STEPS, Integers
from fairdraw_common.results.payouts import stated_margins
from fairdraw_common.sampling.parameters import Parameters

_ALWAYS_WORTH_VALUING = 256
_FIRST_STAGE_DISCOUNT = 8


@dataclass(frozen=True)
class Move:
    """A stage to draw. With no draws, the rarest sizes are enumerated instead."""

    odds: Integers
    draws: int
    wanted: int
    """A forecast of the evaluations to come."""


def rarest(sizes: range) -> list[int]:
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


def next_move(
    surrogate: Surrogate, tally: Tally, sizes: range, left: int, target: int | None
) -> Move:
    players, drawn = sizes[0] + sizes[-1], tally.draws
    plan = plan_stage(surrogate, sizes, tally.surprise, drawn + left, target)
    wanted = horizon = left
    if target:
        if target > plan.floor:
            wanted = min(left, coarse(tally.draws_to_reach(target, plan)))
        # Early forecasts run high, so enumeration counts only on draws that are all but certain.
        quiet = tally.surprise * sum(STEPS // min(s, players - s) for s in sizes) // target
        horizon = min(left, max(_ALWAYS_WORTH_VALUING, min(wanted, max(quiet, 4 * drawn))))
    if _pays_to_enumerate(plan.odds, sizes, horizon):
        return Move(plan.odds, 0, wanted)
    if not drawn:
        # The surrogate has not met these sizes yet, so little is drawn, and little staked.
        return Move(plan.odds * _FIRST_STAGE_DISCOUNT, min(4 * players, wanted // 16 + 1), wanted)
    return Move(plan.odds, min(left, max(drawn // 32, min(wanted, drawn // 3 + 1))), wanted)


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

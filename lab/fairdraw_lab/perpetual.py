"""The recurrence for the optimal attack on SeqPerm when a violator is placed first for good.

This is the model of the paper's lower bound. A cheater can withhold only once, so the budget that
is left gives way to P, the cheaters who have been punished. With the players S left to place:

    forced[S][P] = max over cheaters j in S of max(loss, forced)[S − j][P + j]
    loss[S][P]   = mean over i in S of max(forced[S][P], loss[S − i][P])

A sample starts with S = everyone − P. Both S and P are tallies of interchangeable players.
"""

import math

import numpy as np
from numba import njit

from fairdraw_lab.limits import require_memory, short_count
from fairdraw_lab.recurrence import Recurrence
from fairdraw_lab.states import Floats, Int64s, States


class PerpetualRecurrence(Recurrence):
    """The victim's loss for each set of punished cheaters, the largest first and the empty last."""

    # Once a cheater is punished the victim may gain in every later sample, without end.
    settles = False

    def __init__(self, states: States, budget: int) -> None:
        counts, everyone = states.counts, len(states.counts) - 1
        only_cheaters = ~counts[:, ~states.cheating].any(axis=1)
        punished = np.flatnonzero(only_cheaters & (counts.sum(axis=1) <= budget))[::-1]
        super().__init__(states, budget, len(punished), math.prod(counts.shape))
        require_memory(
            2 * len(counts) * len(punished) * 8,
            f"the attack has {short_count(len(counts) * len(punished))} states",
            "Give a smaller budget.",
        )
        column_of = np.full(len(counts), -1)
        column_of[punished] = np.arange(len(punished))
        has_more = counts[punished] < counts[everyone]
        with_one_more = np.where(has_more, punished[:, None] + states.strides, 0)
        self._after = np.where(has_more, column_of[with_one_more], -1)
        """Columns × kinds: the column once one more of that kind is punished. −1 bars it."""
        self._starts = everyone - punished
        self._own_loss = states.own_loss[states.state_of_tally]

    def column(self, budget: int) -> int:
        assert budget == self.budget, "one run of this recurrence serves one budget"
        return -1

    def advance(self, later: Floats, samples: int = 1) -> Floats:
        history = np.zeros((samples + 1, len(later)))
        history[0] = later
        states = self.states
        _advance(states.counts, states.strides, self._own_loss, self._after, self._starts, history)
        return history[1:]


@njit(cache=True)
def _advance(
    counts: Int64s,
    strides: Int64s,
    own_loss: Floats,
    after: Int64s,
    starts: Int64s,
    history: Floats,
) -> None:
    """Fill each row of `history` from the one before. A smaller set has a smaller tally."""
    loss = np.zeros((len(counts), len(starts)))
    by_force = np.zeros_like(loss)
    for sample in range(1, len(history)):
        for tally in range(len(counts)):
            for column in range(len(starts)):
                forced = -np.inf
                for kind in range(len(strides)):
                    if counts[tally, kind] and after[column, kind] >= 0:
                        forced = max(forced, by_force[tally - strides[kind], after[column, kind]])
                total, left = max(forced, own_loss[tally] + history[sample - 1, column]), 1
                for kind in range(len(strides)):
                    if counts[tally, kind]:
                        drawn = max(forced, loss[tally - strides[kind], column])
                        total += counts[tally, kind] * drawn
                        left += counts[tally, kind]
                loss[tally, column] = total / left
                by_force[tally, column] = max(forced, total / left)
        for column in range(len(starts)):
            history[sample, column] = loss[starts[column], column]

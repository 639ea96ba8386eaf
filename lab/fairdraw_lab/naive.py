"""The recurrence for the optimal attack on NaivePerm, where the game allows an exact answer.

Whatever the cheaters commit to, the victim's permutation makes the order uniform. They see what
the victim would lose in it, X, and either accept that or withhold. One violation can move the
victim to either end of the order, if the victim is at an end of the roster. So if it is worst off
first or last, with a loss of W, no attack does better than the best rule for when to pay:

    loss[c] = E max(X + later[c], W + later[c − 1])

In other games the worst place depends on the order of the others, which one violation cannot set.
"""

import numpy as np

from fairdraw_common.errors import BadInput, option
from fairdraw_lab.limits import require_memory, short_count
from fairdraw_lab.recurrence import Recurrence
from fairdraw_lab.states import Floats, States


class NaiveRecurrence(Recurrence):
    """Decides, sample by sample, whether the order is good enough for the victim to spoil."""

    def __init__(self, states: States, budget: int) -> None:
        own_loss = states.own_loss
        self._worst = own_loss.max()
        if self._worst not in (own_loss[0], own_loss[-1]):
            raise BadInput(
                f"under {option('protocol', 'naive')} the worst case is known only if the victim "
                "is worst off when it comes first or last, as in a supermodular gain or a "
                "submodular cost. For this game, simulate the adversary greedy with "
                "`fairdraw lab simulate`"
            )
        self._losses, which = np.unique(own_loss, return_inverse=True)
        self._odds = np.bincount(which, states.honest_odds)
        super().__init__(states, budget, budget + 1, len(self._losses))
        require_memory(
            3 * self.work * 8,
            f"the attack weighs {short_count(self.work)} cases in each sample",
            "Give a smaller budget.",
        )

    def advance(self, later: Floats, samples: int = 1) -> Floats:
        history = np.empty((samples, len(later)))
        withholding = np.full(len(later), -np.inf)
        for loss in history:
            withholding[1:] = self._worst + later[:-1]
            loss[:] = self._odds @ np.maximum(self._losses[:, None] + later, withholding)
            later = loss
        return history

"""The recurrence for the optimal attack on SeqPerm, one sample at a time.

With the players S left and a budget of c, and `later[c]` the victim's loss in all later samples:

    forced[S][c] = max over cheaters j in S of max(loss, forced)[S − j][c − 1]
    loss[S][c]   = mean over i in S of max(forced[S][c], loss[S − i][c])

where loss[S − victim][c] is the victim's loss if placed now, plus later[c]. In a supermodular game
this is the paper's recurrence. In others it also covers withholding when the victim is drawn, and
by several cheaters at once. docs/security.md has the derivation.
"""

import numpy as np
from numba import njit, uint64

from fairdraw_lab.limits import require_memory, short_count
from fairdraw_lab.recurrence import Recurrence
from fairdraw_lab.states import Floats, Graph, Int64s, States
from fairdraw_lab.vectors import WIDTH, larger, load, plus, repeated, store, times


class SeqRecurrence(Recurrence):
    """The tables of one sample, for every budget up to `budget`.

    Only a policy needs `every_state`. Otherwise two sizes of S take turns in the tables, which then
    fit the processor's cache.
    """

    def __init__(self, states: States, budget: int, *, every_state: bool = False) -> None:
        super().__init__(states, budget, budget + 1, len(states))
        left = states.graph.left
        rows = np.arange(len(states))
        if not every_state:
            rows = 2 * (rows - np.searchsorted(left, left)) + left % 2
        # Whole vectors, and one more for `by_force`, which is written one budget further on.
        shape = int(rows.max()) + 1, (budget // WIDTH + 2) * WIDTH
        require_memory(
            (2 * shape[0] + 8) * shape[1] * 8,
            f"the attack has {short_count(len(states))} states at each of "
            f"{short_count(budget + 1)} budgets",
            "Give a smaller budget.",
        )
        self._starts = rows * shape[1]
        self.loss = np.zeros(shape)
        self.by_force = np.full(shape, -np.inf)
        """[S][c]: the loss on reaching S by withholding, with c before it. −∞ bars c = 0."""

    def advance(self, later: Floats, samples: int = 1) -> Floats:
        loss, by_force = self.loss.reshape(-1), self.by_force.reshape(-1)
        history = np.zeros((samples + 1, self.loss.shape[1] - WIDTH))
        history[0, : len(later)] = later
        _advance(self.states.graph, self.states.own_loss, self._starts, history, loss, by_force)
        return history[1:, : len(later)]


@njit(cache=True, error_model="numpy")
def _advance(
    graph: Graph,
    own_loss: Floats,
    starts: Int64s,
    history: Floats,
    loss: Floats,
    by_force: Floats,
) -> None:
    """Fill each row of `history` from the one before. State s has its row at starts[s]."""
    left, _, first_move, target, movers, forcible = graph
    for sample in range(1, len(history)):
        later = history[sample - 1]
        for state in range(len(starts)):
            # Unsigned, so that no index is tested for counting from the end.
            moves = range(uint64(first_move[state]), uint64(first_move[state + 1]))
            chance = repeated(1 / left[state])
            for c in range(0, len(later), WIDTH):
                forced = repeated(-np.inf)
                for move in moves:
                    if forcible[move]:
                        forced = larger(forced, load(by_force, starts[uint64(target[move])] + c))
                total = larger(forced, plus(repeated(own_loss[state]), load(later, c)))
                for move in moves:
                    drawn = larger(forced, load(loss, starts[uint64(target[move])] + c))
                    total = plus(total, times(repeated(movers[move]), drawn))
                mean = times(total, chance)
                store(loss, starts[state] + c, mean)
                store(by_force, starts[state] + c + 1, larger(forced, mean))
        for c in range(0, len(later), WIDTH):
            store(history[sample], c, load(loss, starts[-1] + c))

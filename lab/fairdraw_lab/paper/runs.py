"""Many SeqPerm runs under the optimal attack, at the speed that 10⁹ samples need.

The runs walk the graph of states side by side, so that each sample's tables are built once. The
cheaters wait until the policy's horizon, which costs them nothing. Samples that nobody attacks are
not walked: how often the victim gets each marginal contribution in them is one multinomial draw.
"""

import numpy as np
from numba import njit

from fairdraw_common.progress import StageProgress, no_stage_progress
from fairdraw_lab.policy import Policy
from fairdraw_lab.states import Floats, Graph, Int64s, States


def attacked_shares(
    states: States,
    budget: int,
    samples: int,
    runs: int,
    random: np.random.Generator,
    progress: StageProgress = no_stage_progress,
) -> Floats:
    """The victim's share in each run."""
    policy = Policy(states, budget, samples, lambda done, _: progress(done, 2 * samples))
    tables = policy.tables
    budgets = np.full(runs, budget)
    losses = np.zeros(runs)
    walked = np.zeros(runs, np.int64)
    for samples_left in range(policy.horizon, 0, -1):
        policy.prepare(samples_left)
        walked += budgets > 0
        _walk(
            states.graph,
            (states.own_loss, policy.later[samples_left - 1], tables.loss, tables.by_force),
            policy.margin,
            budgets,
            losses,
            random,
        )
        progress(2 * policy.horizon - samples_left + 1, 2 * policy.horizon)
    own_losses, which = np.unique(states.own_loss, return_inverse=True)
    odds = np.bincount(which, states.honest_odds)
    losses += random.multinomial(samples - walked, odds / odds.sum()) @ own_losses
    return states.shapley - states.harm * losses / samples


@njit(cache=True)
def _walk(
    graph: Graph,
    tables: tuple[Floats, Floats, Floats, Floats],
    margin: float,
    budgets: Int64s,
    losses: Floats,
    random: np.random.Generator,
) -> None:
    """One more sample of each run that has budget left. Decides as `Policy.withholders` does."""
    own_loss, later, loss, by_force = tables
    for run in range(len(budgets)):
        state, budget = len(own_loss) - 1, budgets[run]
        while budgets[run] > 0:
            ticket, drawn = int(random.random() * graph.left[state]), -1
            for move in range(graph.first_move[state], graph.first_move[state + 1]):
                if 0 <= ticket < graph.movers[move]:
                    drawn = graph.target[move]
                ticket -= graph.movers[move]
            to_beat = loss[drawn, budget] if drawn >= 0 else own_loss[state] + later[budget]
            while True:
                forced, best = -1, to_beat + margin
                for move in range(graph.first_move[state], graph.first_move[state + 1]):
                    if graph.forcible[move] and by_force[graph.target[move], budget] > best:
                        forced, best = graph.target[move], by_force[graph.target[move], budget]
                if forced < 0:
                    break
                state = drawn = forced
                budget -= 1
                to_beat = loss[state, budget]
            if drawn < 0:
                losses[run] += own_loss[state]
                budgets[run] = budget
                break
            state = drawn

"""The computed policies as an adversary, for the simulator and the network."""

from functools import lru_cache

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.games.algorithms.arithmetic import Indices
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_lab.policy import Policy
from fairdraw_lab.priced import PricedPolicy
from fairdraw_lab.states import States


class Optimal(Strategy):
    """Plays the lab's computed worst case against seq.

    No attack does more harm in expectation if samples are drawn one at a time, their number is
    fixed, punishment is transient and the limit is a budget. Otherwise it is only a strong attack.
    """

    protocols = ("seq",)
    reason = "by the computed worst case, this is worth its part of the budget"

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._policy = _policy(plot)

    def withhold(self, rush: Rush) -> Mask:
        others = ~rush.placed
        lanes = np.flatnonzero(others[self.plot.victim])
        others[self.plot.victim] = False
        if isinstance(self._policy, PricedPolicy):
            return self._side_by_side(self._policy, rush, others, lanes)
        samples_left, budget = (
            max(1, self.plot.parameters.samples - rush.batch.first),
            rush.affordable,
        )
        drawn, withheld = rush.drawn.argmax(axis=0), np.zeros_like(rush.own)
        for lane in lanes:
            others_left = np.flatnonzero(others[:, lane]).tolist()
            cheaters = np.flatnonzero(rush.own[:, lane]).tolist()
            chosen = self._policy.withholders(
                samples_left, budget, others_left, cheaters, int(drawn[lane])
            )
            withheld[chosen, lane] = True
            budget = None if budget is None else budget - len(chosen)
        return withheld

    def _side_by_side(self, policy: PricedPolicy, rush: Rush, others: Mask, lanes: Indices) -> Mask:
        """Withhold in the best of the `lanes`, which are those where the victim is not placed."""
        later = max(0, self.plot.parameters.samples - rush.batch.first - rush.batch.size)
        withheld = np.zeros_like(rush.own)
        withheld[:, lanes], best_first = policy.withheld(
            others[:, lanes], rush.drawn[:, lanes], rush.own[:, lanes], self.plot.funds(rush), later
        )
        return rush.afford(withheld, lanes[best_first])


@lru_cache(maxsize=1)
def _policy(plot: Plot) -> Policy | PricedPolicy:
    """The policy for a plot, which is computed once for all the runs of a simulation."""
    states, samples = States(plot.game, plot.victim, plot.coalition), plot.parameters.samples
    budget, most_a_sample = plot.limit(samples), len(plot.coalition)
    if budget is None or budget >= samples * most_a_sample:
        # Nothing need be saved for later, so every sample is attacked like a last one.
        return Policy(states, most_a_sample, 1)
    if min(samples, plot.parameters.batch) > 1:
        return PricedPolicy(states)
    return Policy(states, budget, samples)

"""The computed policy as an adversary, for the simulator and the network."""

import math
from functools import lru_cache

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_common.sampling.protocols.seq import SeqBatch
from fairdraw_lab.policy import Policy
from fairdraw_lab.states import States


class Optimal(Strategy):
    """Plays the lab's computed worst case against seq.

    No attack does more harm in expectation if samples are drawn one at a time, their number is
    fixed, punishment is transient and the limit is a budget. Otherwise it is only a strong attack.
    """

    protocols = ("seq",)

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._policy = _policy(plot)

    def withhold(self, rush: Rush) -> Mask:
        batch, victim, budget = rush.batch, self.plot.victim, rush.affordable
        assert isinstance(batch, SeqBatch)
        samples_left = max(1, self.plot.parameters.samples - batch.first)
        due = batch.due
        drawn = batch.picked(rush.reveal).argmax(axis=0)
        withheld = np.zeros_like(rush.own)
        for lane in np.flatnonzero(due[victim]):
            others_left = set(np.flatnonzero(due[:, lane]).tolist()) - {victim}
            cheaters = np.flatnonzero(rush.own[:, lane]).tolist()
            chosen = self._policy.withholders(
                samples_left, budget, others_left, cheaters, int(drawn[lane])
            )
            withheld[chosen, lane] = True
            budget = None if budget is None else budget - len(chosen)
        return withheld


@lru_cache(maxsize=1)
def _policy(plot: Plot) -> Policy:
    """Computed once for all the runs of a simulation."""
    samples = plot.parameters.samples
    by_rate = None if plot.rate is None else math.floor(plot.rate * samples)
    budget = min((limit for limit in (plot.budget, by_rate) if limit is not None), default=None)
    most_a_sample = len(plot.coalition)
    if budget is None or budget >= samples * most_a_sample:
        # Nothing need be saved for later, so every sample is attacked like a last one.
        budget, samples = most_a_sample, 1
    return Policy(States(plot.game, plot.victim, plot.coalition), budget, samples)

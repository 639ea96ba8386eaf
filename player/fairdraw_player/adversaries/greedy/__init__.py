"""An attack on any game: one tactic a protocol, all with the same aim."""

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Mask, Values
from fairdraw_common.sampling.rules import rule_named
from fairdraw_player.adversaries.greedy.binding import GreedyBinding
from fairdraw_player.adversaries.greedy.naive import GreedyNaive
from fairdraw_player.adversaries.greedy.seeded import GreedySeeded
from fairdraw_player.adversaries.greedy.seq import GreedySeq
from fairdraw_player.adversaries.greedy.stratified import GreedyStratified

_TACTICS: dict[str, type[Strategy]] = {
    "naive": GreedyNaive,
    "seq": GreedySeq,
    "seeded": GreedySeeded,
    "binding": GreedyBinding,
}


class Greedy(Strategy):
    """Any game and protocol: withholds where that hurts the victim, or helps --favour, most."""

    protocols = tuple(_TACTICS)
    favours = True

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        tactic = _TACTICS[plot.parameters.protocol]
        if tactic is GreedySeeded and rule_named(plot.parameters.rule).estimator == "stratified":
            tactic = GreedyStratified
        self._tactic = tactic(plot, rng)

    def choose(self, batch: Batch) -> Values:
        return self._tactic.choose(batch)

    def withhold(self, rush: Rush) -> Mask:
        withheld = self._tactic.withhold(rush)
        self.reason = self._tactic.reason
        return withheld

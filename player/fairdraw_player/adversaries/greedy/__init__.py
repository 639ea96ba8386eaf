"""An attack on any game: one tactic a protocol, all with the same aim."""

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.sampling.protocols.batch import Batch, Mask, Values
from fairdraw_player.adversaries.greedy.naive import GreedyNaive
from fairdraw_player.adversaries.greedy.seeded import GreedySeeded
from fairdraw_player.adversaries.greedy.seq import GreedySeq
from fairdraw_player.adversaries.greedy.stratified import GreedyStratified

_TACTICS: dict[str, type[Strategy]] = {
    "naive": GreedyNaive,
    "seq": GreedySeq,
    "seeded": GreedySeeded,
}


class Greedy(Strategy):
    """Any game and protocol: withholds where that hurts the victim, or helps --favour, most."""

    protocols = tuple(_TACTICS)
    favours = True

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        parameters = plot.parameters
        tactic = _TACTICS[parameters.protocol] if parameters.worth is None else GreedyStratified
        self._tactic = tactic(plot, rng)

    def choose(self, batch: Batch) -> Values:
        return self._tactic.choose(batch)

    def withhold(self, rush: Rush) -> Mask:
        return self._tactic.withhold(rush)

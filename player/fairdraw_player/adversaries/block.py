"""The attack in the proof of the paper's lower bound.

With the victim, a dispensable player (one of Q) and another player left to place, and the other
about to be placed, the victim is sure of its gain. If the dispensable one withholds, the victim
must win the last draw. The proof cuts the run into C blocks, and does this once in each.
"""

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.errors import BadInput, option
from fairdraw_common.sampling.protocols.batch import Flags, Mask


class OncePerBlock(Strategy):
    """Against seq, in a lower-bound game: the proof's attack, one abort a block of samples."""

    protocols = ("seq",)
    reason = "the victim was about to be sure of its gain, and now must win the last draw"

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._dispensable = _dispensable(plot)
        self._struck = -1
        """The last block with an abort."""

    def withhold(self, rush: Rush) -> Mask:
        batch, plot = rush.batch, self.plot
        other_is_next, unplaced = rush.drawn[~self._dispensable].any(axis=0), ~rush.placed
        opportunity = (unplaced.sum(axis=0) == 3) & unplaced[plot.victim] & other_is_next
        wish: Mask = rush.own & self._dispensable[:, None] & opportunity
        if plot.budget is None:
            return wish
        withheld = np.zeros_like(wish)
        for lane in np.flatnonzero(wish.any(axis=0)).tolist():
            block = (batch.first + lane) * plot.budget // plot.parameters.samples
            if block > self._struck:
                self._struck = block
                withheld[:, lane] = wish[:, lane]
        return withheld


def _dispensable(plot: Plot) -> Flags:
    """The players without whom the rest still gain something."""
    game, victim = plot.game, plot.victim
    everyone = set(range(len(game.players)))
    dispensable = np.array(
        [game.value(everyone - {one}) > game.baseline for one in sorted(everyone)]
    )
    two_short = (game.value(everyone - {victim, other}) for other in everyone - {victim})
    fits = game.sense == "gain" and dispensable[victim] and not dispensable.all()
    if not fits or any(value != game.baseline for value in two_short):
        raise BadInput(
            "block needs a lower-bound game and a victim that the others can do without, such as "
            f"p1. {option('adversary', 'greedy')} attacks any game"
        )
    if not dispensable[list(plot.coalition)].any():
        raise BadInput("block needs a cheater that the others can do without, such as p2")
    return dispensable

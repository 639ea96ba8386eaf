"""The paper's attack on SeqPerm in the pair game, where the victim gains only after its partner."""

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.errors import BadInput, option
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_player.adversaries.picking import first_in_lane


class Sacrifice(Strategy):
    """Against seq, in a pair game: a bystander takes the place drawn for the victim's partner."""

    protocols = ("seq",)
    reason = "the victim's partner was drawn, and a withholder takes its place"

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._partner = _partner(plot)

    def withhold(self, rush: Rush) -> Mask:
        threatened = rush.drawn[self._partner] & ~rush.placed[self.plot.victim]
        bystanders = rush.own.copy()
        bystanders[self._partner] = False
        return np.asarray(first_in_lane(bystanders) & threatened)


def _partner(plot: Plot) -> int:
    """The one player without whom the victim adds no more than it does alone."""
    game, victim = plot.game, plot.victim
    others = set(range(len(game.players))) - {victim}
    alone = game.adds(victim, ())
    partners = [other for other in others if game.adds(victim, {other}) > alone]
    if game.sense == "gain" and partners and game.adds(victim, others - {partners[0]}) == alone:
        return partners[0]
    raise BadInput(
        "sacrifice needs a victim whose gain hangs on one partner, as p1's does in a pair game; "
        f"{game.players[victim]} has none here. {option('adversary', 'greedy')} attacks any game"
    )

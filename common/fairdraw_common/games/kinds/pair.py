"""The paper's game for the attack on SeqPerm: p1 and p2 are worth 2 together."""

from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Sense
from fairdraw_common.games.kinds.family import Family, numbered
from fairdraw_common.games.kinds.synergy import Synergy


class Pair(Family, Synergy):
    """Two players who need each other, and bystanders."""

    kind = "pair"
    _sentence = "A coalition is worth 2 if it holds both p1 and p2, and otherwise nothing."

    def __init__(self, n: int, sense: Sense = "gain") -> None:
        if n < 2:
            raise BadInput("a pair game needs n of at least 2")
        Synergy.__init__(self, numbered(n), [((0, 1), 2)], sense)

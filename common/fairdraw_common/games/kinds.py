"""Every kind of game, and the gate through which a transcript's game comes in."""

from fairdraw_common import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.airport import Airport
from fairdraw_common.games.bankruptcy import Bankruptcy
from fairdraw_common.games.base import Game
from fairdraw_common.games.fields import Field, at
from fairdraw_common.games.kind import Kind
from fairdraw_common.games.lower_bound import LowerBound
from fairdraw_common.games.max_gamma import MaxGamma
from fairdraw_common.games.pair import Pair
from fairdraw_common.games.python import PythonGame
from fairdraw_common.games.synergy import Synergy
from fairdraw_common.games.table import Table
from fairdraw_common.games.voting import Voting

_CLASSES: tuple[type[Kind], ...] = (
    Table,
    Synergy,
    Voting,
    Airport,
    Bankruptcy,
    Pair,
    LowerBound,
    MaxGamma,
    PythonGame,
)
KINDS = {kind.kind: kind for kind in _CLASSES}


def kind_of(fields: Field) -> type[Kind]:
    return KINDS[fields["kind"].choice(KINDS)]


def from_document(document: object) -> Game:
    """The game of an untrusted document, which must be spelled as the game itself spells it."""
    with at("the game"):
        fields = Field(document)
        game = kind_of(fields).from_document(fields)
        # One spelling means one digest, and leaves no room for fields that nobody reads.
        spelled = game.document()
        if spelled != document:
            raise BadInput("its document is not in canonical form")
        game.digest = canonical.digest(spelled)
        return game

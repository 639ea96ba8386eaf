"""Every kind of game, and the gate through which a transcript's game comes in."""

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import Field, at
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.kinds.kind import Kind
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.max_gamma import MaxGamma
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.kinds.voting import Voting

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
    DataGame,
    PredictionGame,
)
KINDS = {kind.kind: kind for kind in _CLASSES}


def kind_of(fields: Field) -> type[Kind]:
    """The class of game that a file or document names as its kind."""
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

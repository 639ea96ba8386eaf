"""Where a game's values come from in a verification, and how far they are checked.

    source      the values are                              basis
    Refereed    those of the predictions that were opened   as under Published or Computed
    Attested    those that the run's custodian signed       attested; computed if all are checked
    Published   those of a folder's values.jsonl            claimed
    Pinned      the few that the terms hold                 attested
    Computed    worked out here, from the game itself       computed

To add one, subclass `ValueSource` (or `Claimed`, to inherit the spot check) and list it below.
"""

from fairdraw_common.games.game import Game
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.attested import Attested, Pinned
from fairdraw_common.values.computed import Computed
from fairdraw_common.values.published import Published
from fairdraw_common.values.refereed import Refereed
from fairdraw_common.values.source import AtHand, ValueSource

SOURCES: list[type[ValueSource]] = [Refereed, Attested, Published, Pinned, Computed]
"""In order of preference. The last serves every run."""


def choose_source(terms: Terms, game: Game, at_hand: AtHand) -> ValueSource:
    """The first source that can give this run's values from what is at hand."""
    offers = (kind.offered(terms, game, at_hand) for kind in SOURCES)
    return next(source for source in offers if source is not None)

"""Values that the verifier works out itself: from the terms, or from its own code or data."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.provenance import Provenance
from fairdraw_common.values.published import Published, holds_values_of
from fairdraw_common.values.source import AtHand, Guess, ValueSource


class Computed(ValueSource):
    """Trusts nobody. If values were published beside the transcript, none may differ."""

    _ready: Game

    @classmethod
    def offered(cls, terms: Terms, game: Game, at_hand: AtHand) -> Self:
        return cls(terms, game, at_hand)

    @contextmanager
    def valued(self) -> Iterator[Game]:
        with self._own_copy() as ready:
            self._ready, own = ready, original_of(ready)
            if isinstance(own, CostlyGame) and holds_values_of(own, self.at_hand.published):
                compared = Published(self.terms, own, self.at_hand).compared_with(own)
                ready = in_order(own.with_source(compared), ready.players)
            yield ready

    def conclude(self, guess: Guess | None) -> Provenance:
        return Provenance("computed", scored_test=self._ready.scored_test)

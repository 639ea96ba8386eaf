"""The one interface through which a verifier gets a game's values."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.chain.gate import Chain, VerifiedBlock
from fairdraw_common.games.game import Game, Memberships
from fairdraw_common.games.predictions.contest import Contest, Outcomes
from fairdraw_common.games.reordered import in_order
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.provenance import Provenance

Evaluating = Callable[[Game], AbstractContextManager[Game]]
"""Readies a game, which comes in roster order, for being computed here: gives it its code, say."""

Guess = Callable[[Memberships], NDArray[np.float64]]
"""An estimator's guess at the values of coalitions, whose columns are in roster order."""


@dataclass(frozen=True)
class AtHand:
    """What a verifier has besides the transcript. By default, nothing."""

    evaluating: Evaluating = nullcontext
    has_copy: bool = False
    """Whether `evaluating` has the game's code or data, and so can check claimed values."""
    attestation: Callable[[], Iterable[bytes] | None] = lambda: None
    """Fetches what the run's custodian or referee signed, or None if there is nothing yet."""
    published: Path | None = None
    """Where the values of an earlier evaluation would be."""
    spot_check: int | None = None
    """How many claimed values to compute again, if not all of them."""
    known: Mapping[int, int] = field(default_factory=dict)
    """Values that the verifier can compute without the whole game, such as its own, by mask."""
    truth: Callable[[Contest], Outcomes] | None = None
    """Reads the verifier's own outcomes, for a game of predictions."""


class ValueSource(ABC):
    """One verification's values. The verifier calls `valued`, `at_close` and then `conclude`."""

    waits_for_close: ClassVar[bool] = False
    """Whether there are no values before the chain has closed, so that `at_close` comes first."""

    def __init__(self, terms: Terms, game: Game, at_hand: AtHand) -> None:
        self.terms = terms
        self.game = game
        """As the transcript has it, which for a costly game is without values."""
        self.at_hand = at_hand

    @classmethod
    @abstractmethod
    def offered(cls, terms: Terms, game: Game, at_hand: AtHand) -> Self | None:
        """The source, or None if it has no values for this run."""

    @abstractmethod
    def valued(self) -> AbstractContextManager[Game]:
        """The game with these values, for as long as the estimator needs it."""

    def at_close(self, chain: Chain, last_step: VerifiedBlock | None) -> None:  # noqa: B027
        """See the closed chain, and the block that ended its last step. Refuse it if need be."""

    @abstractmethod
    def conclude(self, guess: Guess | None) -> Provenance:
        """Check the values that were used as far as can be, and say what they rest on."""

    def _own_copy(self) -> AbstractContextManager[Game]:
        """The game as the verifier computes it."""
        return self.at_hand.evaluating(in_roster_order(self.game, self.terms))


def in_roster_order(game: Game, terms: Terms) -> Game:
    """The game with its players, who may be only some of the roster, in the roster's order."""
    playing = set(game.players)
    return in_order(game, [name for name in terms.names if name in playing])

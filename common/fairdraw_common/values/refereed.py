"""The values of sealed predictions: of the parties who opened, against the referee's outcomes.

The game exists only once the chain has closed. From then on it is computed like any other.
"""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Self

import numpy as np

from fairdraw_common.chain.gate import Chain, VerifiedBlock
from fairdraw_common.errors import BadInput, InvalidTranscript, Malformed, NotAttested, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.contest import Answers, Outcomes
from fairdraw_common.sampling.commitments import WhyUnopened
from fairdraw_common.sampling.protocols.binding import BindingBatch
from fairdraw_common.statements.attestation import SignedLines
from fairdraw_common.statements.outcomes import MAX_LINE_BYTES, read_outcome_lines
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.computed import Computed
from fairdraw_common.values.provenance import OutcomesBasis, Provenance, WhyLeftOut
from fairdraw_common.values.published import Published
from fairdraw_common.values.source import AtHand, Guess, ValueSource

_WHY: dict[WhyUnopened | None, WhyLeftOut] = {
    None: "absent",
    "no entry": "withheld",
    "wrong hash": "mismatched",
    "malformed value": "malformed",
}
_SPARE_LINES = 16
"""Room in a referee's attestation for its signed statement and its header."""


class RefereeFault(InvalidTranscript):
    """The referee signed outcomes that are unreadable, not the sealed ones, or not the user's."""


class Refereed(ValueSource):
    """Forms the game at the close, and leaves its values to `Computed` or `Published`."""

    game: PredictionGame
    waits_for_close = True
    _values: ValueSource
    _found: Provenance

    @classmethod
    def offered(cls, terms: Terms, game: Game, at_hand: AtHand) -> Self | None:
        if terms.referee is None and at_hand.truth:
            raise BadInput(f"{option('truth')} is only for a run of predictions, which this is not")
        return cls(terms, game, at_hand) if terms.referee else None

    def at_close(self, chain: Chain, last_step: VerifiedBlock | None) -> None:
        self._found = _who_is_left_out(self.terms, last_step)
        if answers := opened_answers(self.terms, last_step):
            outcomes, basis = self._outcomes(chain.head)
            game = self.game.scored(answers, outcomes)
            self._found = replace(self._found, outcomes=basis)
        else:
            game = self.game.with_source(_worthless)
        published = Published.offered(self.terms, game, self.at_hand) if answers else None
        self._values = published or Computed(self.terms, game, self.at_hand)

    def valued(self) -> AbstractContextManager[Game]:
        return self._values.valued()

    def conclude(self, guess: Guess | None) -> Provenance:
        values = self._values.conclude(guess)
        return replace(self._found, basis=values.basis, scored_test=values.scored_test)

    def _outcomes(self, head: bytes) -> tuple[Outcomes, OutcomesBasis]:
        """The referee's outcomes, held to the verifier's own. Those will do if there are none."""
        own = self.at_hand.truth(self.game.contest) if self.at_hand.truth else None
        if (attestation := self.at_hand.attestation()) is None:
            if own is None:
                raise self._silence()
            return own, "own"
        stated = self._stated(attestation, head)
        if own is None:
            return stated, "sealed" if self.terms.seal else "stated"
        if len(differing := np.flatnonzero(stated != own)):
            first = int(differing[0])
            raise self._fault(
                f"other outcomes than yours for {len(differing):,} of the {len(own):,} questions. "
                f"For the first, with {self.game.contest.describe(first)}, it gives "
                f"{self._in_words(stated[first])} and you give {self._in_words(own[first])}"
            )
        return stated, "checked"

    def _stated(self, attestation: Iterable[bytes], head: bytes) -> Outcomes:
        questions = len(self.game.contest.questions)
        signed = SignedLines(self.terms, attestation, (questions + _SPARE_LINES) * MAX_LINE_BYTES)
        try:
            stated = read_outcome_lines(signed, questions)
            self.game.contest.check_outcomes(stated.outcomes)
        except BadInput as error:
            signed.check_digest()
            cause = "cannot be read" if isinstance(error, Malformed) else "do not fit the questions"
            raise self._fault(f"outcomes that {cause} ({error.template})") from None
        signed.check_digest()
        if not stated.opens_seal(self.terms):
            raise self._fault("other outcomes than those that it sealed in the terms")
        signed.check_head(head)
        self._found = replace(self._found, digest=signed.statement.values)
        return stated.outcomes

    def _in_words(self, outcome: float) -> str:
        classes = self.game.contest.classes
        return repr(classes[int(outcome)] if classes else float(outcome))

    def _fault(self, signed: str) -> RefereeFault:
        assert self.terms.referee
        return RefereeFault(
            f"the referee {self.terms.referee.name} signed {signed}. Do not pay on this run. Its "
            "attestation shows what it signed"
        )

    def _silence(self) -> NotAttested:
        assert self.terms.referee
        return NotAttested(
            f"there is no attestation from the referee {self.terms.referee.name}, and without the "
            "outcomes there are no shares. A referee that stays silent vetoes the run. Whoever has "
            f"the outcomes can work the shares out with {option('truth')}. But if the referee says "
            "that it has attested, the ledger may have passed the outcomes to a party: do not pay"
        )


def opened_answers(terms: Terms, last_step: VerifiedBlock | None) -> dict[str, Answers]:
    """The predictions that were validly opened, by name. None were, in a run that was cut short."""
    if last_step is None:
        return {}
    batch = last_step.finished
    assert isinstance(batch, BindingBatch), "only binding seals predictions"
    return {terms.names[player]: answers for player, answers in batch.answers.items()}


def _who_is_left_out(terms: Terms, last_step: VerifiedBlock | None) -> Provenance:
    left_out: dict[str, WhyLeftOut] = {}
    copied_from: dict[str, str] = {}
    if last_step is None:
        return Provenance()
    openings = last_step.openings
    assert openings
    for player in np.flatnonzero(~openings.opened[:, 0]).tolist():
        name, original = terms.names[player], openings.copied_from(player)
        if original is None:
            left_out[name] = _WHY[openings.failure(player, 0)]
        else:
            left_out[name], copied_from[name] = "copied", terms.names[original]
    return Provenance(left_out=left_out, copied_from=copied_from)


def _worthless(masks: Sequence[int]) -> list[int]:
    return [0] * len(masks)

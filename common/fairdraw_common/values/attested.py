"""The values of a run whose custodian holds the data: those that it signed, or none yet."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

from fairdraw_common.chain.gate import Chain, VerifiedBlock
from fairdraw_common.errors import CustodianFault, Malformed, NotAttested
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame, as_decimal
from fairdraw_common.statements.attestation import SignedLines
from fairdraw_common.terms.pins import mask_of_flags
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.claimed import Claimed, ValueTable
from fairdraw_common.values.lines import read_values
from fairdraw_common.values.provenance import Provenance
from fairdraw_common.values.source import AtHand, Guess, ValueSource


class FalseValue(CustodianFault):
    """A signed value that came out otherwise here. Only those who have the data can see that."""


class Attested(Claimed):
    """Values on the custodian's word. It is blamed only for what it signed for this very run."""

    basis = "attested"
    checks_extremes = True

    def __init__(
        self, terms: Terms, game: CostlyGame, at_hand: AtHand, attestation: Iterable[bytes]
    ) -> None:
        self._signed = SignedLines(terms, attestation)
        try:
            table = ValueTable(len(game.players), read_values(game, self._signed))
        except Malformed as error:
            self._signed.check_digest()
            raise self.fault(f"values that cannot be read ({error})") from None
        self._signed.check_digest()
        super().__init__(terms, game, at_hand, table)
        for row in table.repeated_rows():
            first, second = table.counts[row : row + 2].tolist()
            if first != second:
                both = f"{as_decimal(first)} and {as_decimal(second)}"
                raise self.fault(
                    f"two values for the coalition {self.name(table.masks[row])}: {both}"
                )

    @classmethod
    def offered(cls, terms: Terms, game: Game, at_hand: AtHand) -> Self | None:
        if terms.custodian is None or (attestation := at_hand.attestation()) is None:
            return None
        assert isinstance(game, CostlyGame), "terms with a custodian have a costly game"
        return cls(terms, game, at_hand, attestation)

    def at_close(self, chain: Chain, last_step: VerifiedBlock | None) -> None:
        self._signed.check_head(chain.head)

    def conclude(self, guess: Guess | None) -> Provenance:
        return replace(super().conclude(guess), digest=self._signed.statement.values)

    def fault(self, claim: str) -> CustodianFault:
        return CustodianFault(f"{self._signed.signer} signed {claim}. Its attestation is the proof")

    def false_value(self, mask: int, claimed: int, computed: int) -> FalseValue:
        return FalseValue(super().false_value(mask, claimed, computed))


class Pinned(ValueSource):
    """With neither an attestation nor the data, there are only the values that the terms pin.

    They are enough to check the terms before joining, and for a run that drew nothing.
    """

    game: CostlyGame

    @classmethod
    def offered(cls, terms: Terms, game: Game, at_hand: AtHand) -> Self | None:
        return cls(terms, game, at_hand) if terms.custodian and not at_hand.has_copy else None

    @contextmanager
    def valued(self) -> Iterator[Game]:
        yield self.game.with_source(self._counts)

    def at_close(self, chain: Chain, last_step: VerifiedBlock | None) -> None:
        if chain.machine.sampler.samples:
            raise self._silence()

    def conclude(self, guess: Guess | None) -> Provenance:
        return Provenance("attested")

    def _counts(self, masks: Sequence[int]) -> list[int]:
        pins = {mask_of_flags(pin.coalition): int(pin.value) for pin in self.terms.pins or ()}
        if not pins.keys() >= set(masks):
            raise self._silence()
        return [pins[mask] for mask in masks]

    def _silence(self) -> NotAttested:
        assert self.terms.custodian
        return NotAttested(
            f"there is no attestation from the custodian {self.terms.custodian.name}, and without "
            "its values or the data there are no shares. A custodian that stays silent vetoes "
            "the run, and the next one is a rerun like any other"
        )

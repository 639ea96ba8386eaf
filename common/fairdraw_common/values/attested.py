"""The values of an attestation, as a game's source of values."""

import hashlib
import secrets
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from fairdraw_common.chain.transcript import lines_of
from fairdraw_common.errors import CustodianFault, InvalidTranscript, Malformed
from fairdraw_common.games.kinds.costly import UNIT, CostlyGame
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.statements.attestation import Attestation, bounded
from fairdraw_common.terms.pins import as_decimal, broken_pin
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.lines import read_values

_VALUES_AT_ONCE = 1 << 15


class AttestedValues:
    """A game's source of values, on its custodian's word. Only a sound attestation makes one."""

    def __init__(self, terms: Terms, game: CostlyGame, chunks: Iterable[bytes]) -> None:
        assert terms.custodian, "only a run with a custodian has an attestation"
        self._custodian = terms.custodian.name
        self._players = sorted(game.players)
        self._used: set[int] = set()
        self.counts: dict[int, int] = {}
        """By mask."""
        try:
            lines = lines_of(bounded(chunks))
            self.statement = Attestation.decode(next(lines, b""))
            self.statement.check(terms)
            fault = self._read(game, lines)
        except Malformed as error:
            raise InvalidTranscript(f"the attestation cannot be read: {error}") from None
        fault = fault or self._beyond(game.worth)
        if broken := not fault and broken_pin(game.with_source(self), terms.pins or ()):
            fault = f"that {broken}"
        if fault:
            raise self._fault(fault)

    def __call__(self, masks: Sequence[int]) -> list[int]:
        self._used.update(masks)
        try:
            return [self.counts[mask] for mask in masks]
        except KeyError as missing:
            needed = f"the coalition {self._name(missing.args[0])}, which the run asks for"
            raise self._fault(f"no value for {needed}") from None

    def check_head(self, head: bytes) -> None:
        """Nobody is blamed: a ledger that forks can get each branch attested."""
        if self.statement.head != head.hex():
            raise InvalidTranscript(
                f"the custodian {self._custodian} attested another transcript of this run, one "
                f"that closes with the block {self.statement.head}. Either the ledger showed it "
                "another chain, or it signed for a chain that does not exist"
            )

    def recompute(self, own: CostlyGame, spot_check: int | None = None) -> None:
        """Compare the values that were used with `own`: all of them, or so many and the extremes.

        Only used values are drawn, so padding an attestation cannot thin out the check.
        """
        masks, players = sorted(self._used), len(self._players)
        if spot_check is not None:
            extremes = {m for m in masks if m.bit_count() <= 1 or m.bit_count() >= players - 1}
            others = [mask for mask in masks if mask not in extremes]
            drawn = secrets.SystemRandom().sample(others, min(spot_check, len(others)))
            masks = sorted(extremes) + drawn
        for start in range(0, len(masks), _VALUES_AT_ONCE):
            some = masks[start : start + _VALUES_AT_ONCE]
            for mask, count in zip(some, own.counts(some), strict=True):
                if count != self.counts[mask]:
                    raise self._fault(
                        f"a false value: {as_decimal(self.counts[mask])} for the coalition "
                        f"{self._name(mask)}, where the data give {as_decimal(count)}"
                    )

    def _read(self, game: CostlyGame, lines: Iterator[bytes]) -> str | None:
        """What is wrong with the values. The custodian is blamed only if it signed them."""
        digest, fault = hashlib.sha256(), None

        def digested() -> Iterator[bytes]:
            for line in lines:
                digest.update(line + b"\n")
                yield line

        try:
            for mask, count in read_values(game, digested()):
                if (first := self.counts.setdefault(mask, count)) != count:
                    both = f"{as_decimal(first)} and {as_decimal(count)}"
                    fault = f"two values for the coalition {self._name(mask)}: {both}"
        except Malformed as error:
            fault = f"values that cannot be read ({error})"
            for _ in digested():
                pass
        if digest.hexdigest() != self.statement.values:
            raise InvalidTranscript(
                "the attestation's values are not those that the custodian signed: they were "
                "changed or cut short afterwards"
            )
        return fault

    def _beyond(self, worth: tuple[Fraction, Fraction] | None) -> str | None:
        if not (worth and self.counts):
            return None
        for extreme in (min, max):
            mask = extreme(self.counts, key=self.counts.__getitem__)
            if not worth[0] <= self.counts[mask] * UNIT <= worth[1]:
                return (
                    f"{as_decimal(self.counts[mask])} for the coalition {self._name(mask)}, though "
                    f"no value of this game is outside {worth[0]} to {worth[1]}"
                )
        return None

    def _name(self, mask: int) -> str:
        return coalition_name(self._players, mask)

    def _fault(self, signed: str) -> CustodianFault:
        return CustodianFault(
            f"the custodian {self._custodian} signed {signed}. Its attestation is the proof"
        )

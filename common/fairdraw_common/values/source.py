"""How a verification gets its values from a custodian, and how far it checks them."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager

from fairdraw_common.chain.gate import Chain
from fairdraw_common.errors import NotAttested
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.terms.pins import check_pins, mask_of_flags
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.attested import AttestedValues


class Custody:
    """One verification's use of a run's attestation."""

    _terms: Terms
    _game: CostlyGame

    def __init__(
        self,
        attestation: Callable[[], Iterable[bytes] | None],
        own: Callable[[Game], AbstractContextManager[Game]] | None = None,
        spot_check: int | None = None,
    ) -> None:
        """`attestation` gives None if there is none. `own` readies the verifier's own copy of the
        game, by which all the values are checked, or with `spot_check` only some.
        """
        self._attestation, self._own, self._spot_check = attestation, own, spot_check
        self._values: AttestedValues | None = None

    @property
    def digest(self) -> str | None:
        return self._values.statement.values if self._values else None

    def valued(self, terms: Terms, game: Game) -> Game | None:
        """The game with the attested values. None if there are none, but the verifier has data."""
        assert isinstance(game, CostlyGame), "terms with a custodian have a costly game"
        self._terms, self._game = terms, game
        if (chunks := self._attestation()) is None:
            return None if self._own else game.with_source(self._pinned)
        self._values = AttestedValues(terms, game, chunks)
        return game.with_source(self._values)

    def check_close(self, chain: Chain) -> None:
        if self._values:
            self._values.check_head(chain.head)
        elif chain.machine.sampler.samples:
            raise self._silence()

    def recompute(self) -> bool:
        """Whether every value that was used has now been found true."""
        if self._own is None or self._values is None:
            return False
        with self._own(self._game) as ready:
            own = original_of(ready)
            assert isinstance(own, CostlyGame)
            # Against blaming the custodian for what is wrong with the verifier's own copy.
            check_pins(own, self._terms.pins)
            self._values.recompute(own, self._spot_check)
        return self._spot_check is None

    def _pinned(self, masks: Sequence[int]) -> list[int]:
        """A run that drew nothing needs no more than the terms hold."""
        pins = {mask_of_flags(pin.coalition): int(pin.value) for pin in self._terms.pins or ()}
        if not pins.keys() >= set(masks):
            raise self._silence()
        return [pins[mask] for mask in masks]

    def _silence(self) -> NotAttested:
        assert self._terms.custodian
        return NotAttested(
            f"there is no attestation from the custodian {self._terms.custodian.name}, and without "
            "its values or the data there are no shares. A custodian that stays silent vetoes "
            "the run, and the next one is a rerun like any other"
        )

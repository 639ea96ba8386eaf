"""The terms of a run: everything that the parties agree on before it starts."""

import hashlib
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.keys import refuse_weak
from fairdraw_common.encoding.models import Hex32, Model, Since, unless_unset
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.numbers import UNIT
from fairdraw_common.names import MAX_PLAYERS, check_names
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.checks import check_parameters, check_pot
from fairdraw_common.terms.formats import (
    FIRST_FOR_A_GAME,
    format_of,
    format_of_fields,
    known_format,
)
from fairdraw_common.terms.pins import MOST_PINS, Pin, check_pins, flags_of, pinned_masks

PublicKey = Annotated[Hex32, AfterValidator(refuse_weak)]
Pins = Annotated[tuple[Pin, ...], Field(max_length=MOST_PINS)]


class Member(Model):
    """A party's name and public key."""

    name: str
    key: PublicKey


class Terms(Model):
    """The game, the roster, the ledger and the parameters. Their hash is the run id."""

    format: Annotated[int, AfterValidator(known_format)] = 1
    """The earliest format that can hold these terms and their game."""
    game: Hex32
    """The game's digest."""
    roster: Annotated[tuple[Member, ...], Field(min_length=1, max_length=MAX_PLAYERS)]
    ledger: PublicKey
    parameters: Parameters
    nonce: Hex32
    pins: Annotated[Pins | None, Since(2)] = unless_unset()
    """Set for a game of data or code, from format 2 on."""
    custodian: Annotated[Member | None, Since(2)] = unless_unset()
    """Who holds the data and values the coalitions, if the players do not."""
    referee: Annotated[Member | None, Since(3)] = unless_unset()
    """Who supplies the outcomes, if the players seal predictions."""
    seal: Annotated[Hex32 | None, Since(3)] = unless_unset()
    """The referee's commitment to the outcomes, if they existed when the run was created."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        keys = {member.key for member in self.roster} | {self.ledger}
        if len(keys) != len(self.roster) + 1:
            raise ValueError("each player and the ledger must have a key of its own")
        if self.referee and self.referee.key in keys:
            raise ValueError("the referee must have a key of its own: it may know the outcomes")
        try:
            self._check_format()
            self._check_values()
            check_names(self.names)
            if self.attester:
                check_names([self.attester.name])
            check_parameters(self.parameters, len(self.roster))
        except BadInput as error:
            raise ValueError(str(error)) from None
        return self

    def _check_format(self) -> None:
        """A format that only the game calls for is checked beside the game, in `Header`."""
        needed = least_format(self.parameters, **dict(self))
        if self.format != needed and self.format < max(needed, FIRST_FOR_A_GAME):
            raise ValueError(f"terms with these fields are format {needed}, not {self.format}")

    def _check_values(self) -> None:
        """The fields that say where the game's values come from must go together."""
        if self.pins is not None:
            players = len(self.roster)
            fixed = [flags_of(mask, players) for mask in pinned_masks(self.game, players)]
            if [pin.coalition for pin in self.pins] != fixed:
                raise ValueError("the pins are not on the coalitions that the game's digest fixes")
        if self.custodian and (self.pins is None or self.custodian.key == self.ledger):
            raise ValueError("a custodian needs a costly game, and another key than the ledger's")
        if (self.referee is None) != (self.parameters.sealed is None):
            raise ValueError("terms have a referee if, and only if, predictions are sealed")
        if self.referee and self.pins is not None:
            raise ValueError("sealed predictions have no values to pin")
        if self.seal and not self.referee:
            raise ValueError("only a referee can seal outcomes")

    @property
    def pinned_values(self) -> tuple[Fraction, ...]:
        """The values in the pins, in the game's units."""
        return tuple(int(pin.value) * UNIT for pin in self.pins or ())

    @property
    def attester(self) -> Member | None:
        """Whose signed statement the result waits for: the custodian or the referee."""
        return self.custodian or self.referee

    @cached_property
    def run(self) -> bytes:
        """The run id."""
        return hashlib.sha256(canonical.encode(self.model_dump(mode="json"))).digest()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(member.name for member in self.roster)

    @cached_property
    def player_with_key(self) -> dict[str, int]:
        return {member.key: player for player, member in enumerate(self.roster)}


def least_format(parameters: Parameters, game: Game | None = None, /, **fields: object) -> int:
    """The earliest format that can hold the parameters, the game and these fields of the terms."""
    return max(format_of(parameters, game), format_of_fields(Terms, fields))


def check_values(terms: Terms, game: Game) -> None:
    """Refuse a game that breaks the pins or cannot split the pot, once it has its values."""
    if terms.format > 1:
        check_pins(game, terms.pins)
        check_pot(terms.parameters, game)

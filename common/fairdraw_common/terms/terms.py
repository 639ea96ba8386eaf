"""The terms of a run: everything that the parties agree on before it starts."""

import hashlib
from functools import cached_property
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.keys import refuse_weak
from fairdraw_common.encoding.models import Hex32, Model, unless_unset
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.names import MAX_PLAYERS, check_names
from fairdraw_common.sampling.parameters import FORMAT_2, Parameters
from fairdraw_common.terms.checks import check_parameters, check_pot
from fairdraw_common.terms.pins import MOST_PINS, Pin, check_pins, flags_of, pinned_masks

PublicKey = Annotated[Hex32, AfterValidator(refuse_weak)]


def _known_format(version: int) -> int:
    if version not in (1, 2):
        raise ValueError("this release reads only formats 1 and 2; a later one may read this")
    return version


def needs_format_2(parameters: Parameters) -> bool:
    return any(getattr(parameters, name) is not None for name in FORMAT_2)


class Member(Model):
    """A party's name and public key."""

    name: str
    key: PublicKey


class Terms(Model):
    """The game, the roster, the ledger and the parameters. Their hash is the run id."""

    format: Annotated[int, AfterValidator(_known_format)] = 1
    """2 if the terms use anything that format 1 lacks, and otherwise 1."""
    game: Hex32
    """The game's digest."""
    roster: Annotated[tuple[Member, ...], Field(min_length=1, max_length=MAX_PLAYERS)]
    ledger: PublicKey
    parameters: Parameters
    nonce: Hex32
    pins: Annotated[tuple[Pin, ...], Field(max_length=MOST_PINS)] | None = unless_unset()
    """Set for a costly game, in format 2."""
    custodian: Member | None = unless_unset()
    """Who holds the data and values the coalitions, if the players do not."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        keys = {member.key for member in self.roster} | {self.ledger}
        if len(keys) != len(self.roster) + 1:
            raise ValueError("each player and the ledger must have a key of its own")
        self._check_format()
        try:
            check_names(self.names)
            if self.custodian:
                check_names([self.custodian.name])
            check_parameters(self.parameters, len(self.roster))
        except BadInput as error:
            raise ValueError(str(error)) from None
        return self

    def _check_format(self) -> None:
        needed = 2 if needs_format_2(self.parameters) or self.pins is not None else 1
        if self.format != needed:
            raise ValueError(f"terms with these fields are format {needed}, not {self.format}")
        if self.pins is not None:
            players = len(self.roster)
            fixed = [flags_of(mask, players) for mask in pinned_masks(self.game, players)]
            if [pin.coalition for pin in self.pins] != fixed:
                raise ValueError("the pins are not on the coalitions that the game's digest fixes")
        if self.custodian and (self.pins is None or self.custodian.key == self.ledger):
            raise ValueError("a custodian needs a costly game, and another key than the ledger's")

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


def check_values(terms: Terms, game: Game) -> None:
    """The checks of format 2 that must wait until a costly game has its values."""
    if terms.format > 1:
        check_pins(game, terms.pins)
        check_pot(terms.parameters, game)

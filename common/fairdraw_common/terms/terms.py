"""The terms of a run: everything that the parties agree on before it starts."""

import hashlib
from functools import cached_property
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.keys import refuse_weak
from fairdraw_common.encoding.models import Hex32, Model, Version1
from fairdraw_common.errors import BadInput
from fairdraw_common.names import MAX_PLAYERS, check_names
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.checks import check_parameters

PublicKey = Annotated[Hex32, AfterValidator(refuse_weak)]


class Member(Model):
    """One seat on the roster."""

    name: str
    key: PublicKey


class Terms(Model):
    """The game, the roster, the ledger and the parameters. Their hash is the run id."""

    format: Version1 = 1
    game: Hex32
    """The game's digest."""
    roster: Annotated[tuple[Member, ...], Field(min_length=1, max_length=MAX_PLAYERS)]
    ledger: PublicKey
    parameters: Parameters
    nonce: Hex32

    @model_validator(mode="after")
    def _sound(self) -> Self:
        keys = {member.key for member in self.roster} | {self.ledger}
        if len(keys) != len(self.roster) + 1:
            raise ValueError("each player and the ledger must have a key of its own")
        try:
            check_names(self.names)
            check_parameters(self.parameters, len(self.roster))
        except BadInput as error:
            raise ValueError(str(error)) from None
        return self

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

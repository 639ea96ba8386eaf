"""A receipt: one player's signed word that it reached a certain result."""

import hashlib
import struct
from typing import Literal, Self, get_args

from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.encoding.models import Hex32, Model, Player, Signature, Version1
from fairdraw_common.terms.terms import Terms

Basis = Literal["computed", "attested", "shown"]
"""The signer valued the game itself, took the custodian's values, or took the evaluator's word."""

BASES: tuple[Basis, ...] = get_args(Basis)
DISPUTED = hashlib.sha256(b"fairdraw/2/disputed").hexdigest()
"""Stands for both the result and the values in the receipt of a player that refuses to agree."""
_TAG = b"fairdraw/2/receipt\0"


class Receipt(Model):
    """A player's signature on a result. It changes no transcript and no certificate."""

    most_values = 100

    type: Literal["receipt"] = "receipt"
    format: Version1 = 1
    run: Hex32
    head: Hex32
    """The closing block's hash."""
    player: Player
    result: Hex32
    values: Hex32 | None
    """The digest of a costly game's values."""
    basis: Basis
    signature: Signature

    @classmethod
    def signed(
        cls, key: SigningKey, terms: Terms, head: str, result: str, values: str | None, basis: Basis
    ) -> Self:
        """The receipt of the player whose key this is."""
        unsigned = cls(
            run=terms.run.hex(),
            head=head,
            player=terms.player_with_key[key.public],
            result=result,
            values=values,
            basis=basis,
            signature=bytes(64),
        )
        return unsigned.model_copy(update={"signature": key.sign(unsigned.message())})

    @classmethod
    def disputing(cls, key: SigningKey, terms: Terms, head: str) -> Self:
        """A player's word that it computed a value of the game, and the custodian signed another.

        It is an ordinary receipt, so every release stores it and shows it as a disagreement.
        """
        return cls.signed(key, terms, head, DISPUTED, DISPUTED, "computed")

    @property
    def disputes(self) -> bool:
        """Whether `disputing` made it."""
        return self.values == DISPUTED

    def message(self) -> bytes:
        """The bytes that are signed. Two receipts with one message are the same receipt."""
        digests = bytes.fromhex(self.run + self.head + self.result + (self.values or "00" * 32))
        return _TAG + digests + struct.pack(">HB", self.player, BASES.index(self.basis))

    def fault(self, terms: Terms) -> str | None:
        """Why this is no receipt of a player in this run, if it is not."""
        if self.player >= len(terms.roster):
            return f"a receipt names player {self.player}, who is not on the roster"
        member = terms.roster[self.player]
        if self.run != terms.run.hex():
            return f"a receipt in the name of {member.name} is for another run, {self.run}"
        if self.values == "00" * 32 or not is_signed(member.key, self.message(), self.signature):
            return f"a receipt in the name of {member.name} is forged: that key did not sign it"
        return None

"""What a player and the ledger say to each other: one JSON object a websocket text frame.

ledger: challenge    player: hello    ledger: welcome, then every block from the height asked for
player: entry        ledger: entry (to those who asked for live entries), block, refusal
"""

from functools import cache
from typing import Annotated, ClassVar, Literal

from pydantic import Field, TypeAdapter

from fairdraw_common.chain.blocks import Block, Entry
from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.encoding.models import Bytes32, Height, Model, Player, Signature, decode_any
from fairdraw_common.names import MAX_PLAYERS
from fairdraw_common.terms.terms import Terms

_HELLO_TAG = b"fairdraw/1/hello\0"
MAX_REFUSAL_LENGTH = 500


class Challenge(Model):
    """The ledger's first message: a fresh nonce to sign."""

    type: Literal["challenge"] = "challenge"
    nonce: Bytes32


class Proof(Model):
    """One player's signature of the challenge."""

    player: Player
    signature: Signature


class Hello(Model):
    """A connection's answer to the challenge."""

    type: Literal["hello"] = "hello"
    proofs: Annotated[tuple[Proof, ...], Field(min_length=1, max_length=MAX_PLAYERS)]
    """One for each player that this connection speaks for."""
    height: Height
    """Of the first block wanted."""
    live: bool
    """Whether to relay the others' entries as they arrive."""


class Welcome(Model):
    """The ledger's word that a connection is admitted."""

    type: Literal["welcome"] = "welcome"
    height: Height
    """The round that is open. Earlier ones are not worth answering."""


class Post(Model):
    """An entry on its way to the ledger, or relayed by it."""

    most_values: ClassVar[int] = 100

    type: Literal["entry"] = "entry"
    round: Height
    entry: Entry


class Refusal(Model):
    """The ledger's last word on a connection."""

    type: Literal["refusal"] = "refusal"
    reason: Annotated[str, Field(max_length=MAX_REFUSAL_LENGTH)]
    retry: bool
    """Whether connecting again may help."""


FromLedger = Block | Post | Challenge | Welcome | Refusal


def decode_from_ledger(data: bytes) -> FromLedger:
    return decode_any(_from_ledger(), data)


def prove(key: SigningKey, terms: Terms, challenge: Challenge) -> Proof:
    """Sign the challenge, to show that this connection speaks for the key's player."""
    signature = key.sign(_HELLO_TAG + terms.run + challenge.nonce)
    return Proof(player=terms.player_with_key[key.public], signature=signature)


def is_proved(proof: Proof, terms: Terms, challenge: Challenge) -> bool:
    """Whether the player whom the proof names has signed the challenge."""
    return proof.player < len(terms.roster) and is_signed(
        terms.roster[proof.player].key, _HELLO_TAG + terms.run + challenge.nonce, proof.signature
    )


@cache
def _from_ledger() -> TypeAdapter[FromLedger]:
    return TypeAdapter(Annotated[FromLedger, Field(discriminator="type")])

"""Entries and blocks, and exactly which bytes are signed. docs/protocol.md has test vectors."""

import struct
from collections.abc import Sequence
from hashlib import sha256
from typing import Annotated, Literal, get_args

from pydantic import Field

from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.encoding.models import Bytes32, Height, Model, Player, Signature
from fairdraw_common.names import MAX_PLAYERS
from fairdraw_common.terms.terms import Terms

Phase = Literal["start", "commit", "open", "close"]
"""What a round is for. A block's `kind` is the phase of its round."""

_PHASE_CODES = {kind: code for code, kind in enumerate(get_args(Phase))}
_ENTRY_TAG = b"fairdraw/1/entry\0"
_BLOCK_TAG = b"fairdraw/1/block\0"
_SEAL_TAG = b"fairdraw/1/seal\0"


class Entry(Model):
    """One player's signed message in one round."""

    player: Player
    payload: bytes
    signature: Signature


class Block(Model):
    """The ledger's signed record of one round. A round's number is its block's height."""

    type: Literal["block"] = "block"
    height: Height
    kind: Phase
    previous: Bytes32
    entries: Annotated[tuple[Entry, ...], Field(max_length=MAX_PLAYERS)]
    signature: Signature


def sign_entry(
    key: SigningKey, terms: Terms, height: int, previous: bytes, player: int, payload: bytes
) -> Entry:
    """The player's entry for the block of that height that follows `previous`."""
    signature = key.sign(_entry_message(terms, height, previous, player, payload))
    return Entry(player=player, payload=payload, signature=signature)


def entry_is_signed(terms: Terms, height: int, previous: bytes, entry: Entry) -> bool:
    """Whether the entry bears its player's signature for this place on the chain."""
    if entry.player >= len(terms.roster):
        return False
    message = _entry_message(terms, height, previous, entry.player, entry.payload)
    return is_signed(terms.roster[entry.player].key, message, entry.signature)


def sign_block(
    key: SigningKey,
    terms: Terms,
    height: int,
    kind: Phase,
    previous: bytes,
    entries: Sequence[Entry],
) -> tuple[Block, bytes]:
    """Sign a block with the ledger's key, and return it with its hash."""
    digest = _body_hash(terms, height, kind, previous, entries)
    signature = key.sign(_SEAL_TAG + digest)
    block = Block(
        height=height, kind=kind, previous=previous, entries=tuple(entries), signature=signature
    )
    return block, digest


def block_hash(terms: Terms, block: Block) -> bytes:
    """The hash of the block's body. The ledger can make several valid signatures of one body."""
    return _body_hash(terms, block.height, block.kind, block.previous, block.entries)


def signed_hash(terms: Terms, block: Block) -> bytes | None:
    """The block's hash, if the run's ledger signed it."""
    digest = block_hash(terms, block)
    return digest if is_signed(terms.ledger, _SEAL_TAG + digest, block.signature) else None


def _entry_message(
    terms: Terms, height: int, previous: bytes, player: int, payload: bytes
) -> bytes:
    # `previous` ties an opening to the commitments that its author had seen.
    place = struct.pack(">QH", height, player)
    return _ENTRY_TAG + terms.run + place + previous + sha256(payload).digest()


def _body_hash(
    terms: Terms, height: int, kind: Phase, previous: bytes, entries: Sequence[Entry]
) -> bytes:
    parts = [_BLOCK_TAG, terms.run, struct.pack(">QB", height, _PHASE_CODES[kind]), previous]
    for entry in entries:
        parts += entry.player.to_bytes(2, "big"), sha256(entry.payload).digest(), entry.signature
    return sha256(b"".join(parts)).digest()

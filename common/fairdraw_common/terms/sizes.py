"""How many rounds and bytes a run takes, worked out before it starts."""

import math
from dataclasses import dataclass
from decimal import Decimal

from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.sampling.commitments import DIGEST_BYTES, NONCE_BYTES
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

# The JSON around the payloads, with room for the longest numbers.
_ENTRY_FRAME_BYTES = 136
_BLOCK_FRAME_BYTES = 236
_MESSAGE_FRAME_BYTES = 64


@dataclass(frozen=True)
class Footprint:
    """The size of a whole run."""

    rounds: int
    transcript_bytes: int
    """The bytes of all lines but the first, which holds the game."""


def footprint(parameters: Parameters, players: int, samples: int) -> Footprint:
    """The rounds and bytes of a run of that many samples in which everyone takes part."""
    protocol = protocol_named(parameters.protocol)
    layout = protocol.full_layout(players, parameters.sealed)
    batch = protocol.batch_size(parameters, samples)
    full, rest = divmod(samples, batch)
    lane_bytes = (DIGEST_BYTES + layout.value_bytes + NONCE_BYTES) * 4 / 3
    rounds, size = 0, 2 * _BLOCK_FRAME_BYTES
    for batches, lanes in ((full, protocol.lanes(batch)), (int(rest > 0), protocol.lanes(rest))):
        for drawers in layout.drawers:
            entries = players * (1 - (1 - drawers / players) ** lanes)
            frames = 2 * (_BLOCK_FRAME_BYTES + entries * _ENTRY_FRAME_BYTES)
            rounds += 2 * batches
            size += batches * round(frames + drawers * lanes * lane_bytes)
    return Footprint(rounds, size)


def largest_entry(
    protocol: str, players: int, lanes: int, sealed: SealedShape | None = None
) -> int:
    """Bytes in the largest message that a player needs to send, with room for spacing."""
    record_bytes = protocol_named(protocol).full_layout(players, sealed).value_bytes + NONCE_BYTES
    payload = 4 * math.ceil(lanes * max(DIGEST_BYTES, record_bytes) / 3)
    return payload + _ENTRY_FRAME_BYTES + _MESSAGE_FRAME_BYTES


def largest_block(
    protocol: str, players: int, lanes: int, sealed: SealedShape | None = None
) -> int:
    """Bytes in a block that holds the largest entry of every player."""
    return players * largest_entry(protocol, players, lanes, sealed) + _BLOCK_FRAME_BYTES


def entry_limit(parameters: Parameters, players: int) -> int:
    """`largest_entry` for a run with these parameters."""
    return largest_entry(parameters.protocol, players, parameters.batch, parameters.sealed)


def block_limit(parameters: Parameters, players: int) -> int:
    """`largest_block` for a run with these parameters."""
    return largest_block(parameters.protocol, players, parameters.batch, parameters.sealed)


def describe_bytes(size: float) -> str:
    """A size to three digits, such as "1.25 MB"."""
    if size >= 10**18:
        return f"{Decimal(size):.2e} B"
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} PB"

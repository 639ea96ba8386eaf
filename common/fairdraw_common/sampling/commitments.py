"""Commitments and openings, packed lane after lane.

A record is a value followed by a fresh nonce. A commit payload holds one digest, and an open
payload one record, for each lane in which the player is due.
"""

import struct
from collections.abc import Mapping
from functools import cache, cached_property
from hashlib import sha256
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.sampling.protocols.batch import Batch, Entropy, Flags, Mask, Values

DIGEST_BYTES = 32
NONCE_BYTES = 16
_TAG = b"fairdraw/1/commit\0"
_INVERT = bytes(range(255, -1, -1))

WhyUnopened = Literal["no entry", "wrong hash", "malformed value"]
"""Why a commitment has no valid opening."""


class Step:
    """One commit round and the open round after it."""

    def __init__(self, batch: Batch, height: int) -> None:
        self.batch = batch
        self.height = height
        """The number of the commit round."""
        self.lanes = batch.lanes_due()
        self.record_bytes = batch.layout.value_bytes + NONCE_BYTES
        self._head = _TAG + batch.run + struct.pack(">Q", height)

    def records(self, player: int, values: Values, entropy: Entropy) -> bytes:
        """The player's secret, and later its opening. `values` has a row for every lane."""
        lanes = self.lanes[player]
        if len(lanes) < len(values):
            values = values[lanes]
        packed = np.ascontiguousarray(values, self.batch.layout.dtype).view(np.uint8)
        nonces = np.frombuffer(entropy(len(lanes) * NONCE_BYTES), np.uint8)
        return np.concatenate((packed, nonces.reshape(-1, NONCE_BYTES)), axis=1).tobytes()

    def preimage(self, player: int, lane: int, record: bytes) -> bytes:
        """The bytes whose SHA-256 is the player's commitment to this record in this lane."""
        # Binding the player stops a cheater from copying a commitment and, later, its opening.
        return self._head + struct.pack(">IH", lane, player) + record

    def commitments(self, player: int, records: bytes) -> bytes:
        """The player's commit payload: a digest for each of its records."""
        lanes = self.lanes[player]
        if len(lanes) == 1:  # For one message, NumPy would take longer than the hash.
            return sha256(self.preimage(player, lanes[0], records)).digest()
        messages = self._messages if len(lanes) == self.batch.lanes else self._messages[lanes]
        messages["player"] = player
        messages["record"] = np.frombuffer(records, f"V{self.record_bytes}")
        each = messages.view(f"V{messages.itemsize}").tolist()
        return b"".join([sha256(message).digest() for message in each])

    @cached_property
    def _messages(self) -> NDArray[np.void]:
        """What is hashed in each lane, with player and record left to fill in."""
        messages = np.empty(self.batch.lanes, _message_type(len(self._head), self.record_bytes))
        messages["head"], messages["lane"] = self._head, np.arange(self.batch.lanes)
        return messages


@cache
def _message_type(head: int, record: int) -> np.dtype[np.void]:
    return np.dtype(
        [("head", f"V{head}"), ("lane", ">u4"), ("player", ">u2"), ("record", f"V{record}")]
    )


def inverted(records: bytes) -> bytes:
    """Records with every bit flipped. They are no opening, yet show what was withheld."""
    return records.translate(_INVERT)


class Openings:
    """A step's outcome, worked out from its payloads when it is first read."""

    def __init__(
        self, step: Step, commitments: Mapping[int, bytes], records: Mapping[int, bytes]
    ) -> None:
        self.step = step
        self.commitments = commitments
        self.records = records

    @cached_property
    def committed(self) -> Flags:
        committed = np.zeros(self.step.batch.players, dtype=np.bool_)
        committed[list(self.commitments)] = True
        return committed

    @cached_property
    def values(self) -> Values:
        batch = self.step.batch
        packed = np.frombuffer(b"".join(self._in_roster_order.values()), np.uint8)
        posted = packed.reshape(-1, self.step.record_bytes)[:, :-NONCE_BYTES]
        shape = (batch.players, batch.lanes, batch.layout.value_bytes)
        if len(posted) == batch.players * batch.lanes:
            return posted.reshape(shape).view(batch.layout.dtype)
        values = np.zeros(shape, dtype=np.uint8)
        values[self._posted] = posted
        return values.view(batch.layout.dtype)

    @cached_property
    def opened(self) -> Mask:
        """Who opened in which lane: a record that matches its commitment, and is well formed."""
        opened = self._posted & self.step.batch.well_formed(self.values)
        for player, records in self.records.items():
            actual, promised = self.step.commitments(player, records), self.commitments[player]
            if actual != promised:
                same = np.frombuffer(actual, np.uint8) == np.frombuffer(promised, np.uint8)
                opened[player, self.step.lanes[player]] &= same.reshape(-1, DIGEST_BYTES).all(1)
        return opened

    def failure(self, player: int, lane: int) -> WhyUnopened | None:
        """Why the player withheld in a lane in which it was due. None if it did not."""
        if player not in self.commitments or self.opened[player, lane]:
            return None
        if player not in self.records:
            return "no entry"
        start = self.step.lanes[player].index(lane) * DIGEST_BYTES
        digest = slice(start, start + DIGEST_BYTES)
        actual = self.step.commitments(player, self.records[player])
        matches = actual[digest] == self.commitments[player][digest]
        return "malformed value" if matches else "wrong hash"

    def copied_from(self, player: int) -> int | None:
        """Another player that posted the same commitments and opened them, if there is one."""
        posted = self.commitments.get(player)
        same = (other for other, theirs in self.commitments.items() if theirs == posted)
        return next((other for other in same if other != player and self.opened[other].any()), None)

    @cached_property
    def _in_roster_order(self) -> dict[int, bytes]:
        return dict(sorted(self.records.items()))

    @cached_property
    def _posted(self) -> Mask:
        posted = self.step.batch.due.copy()
        posted[[player for player in self.step.lanes if player not in self.records]] = False
        return posted

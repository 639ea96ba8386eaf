"""The steps that drew one sample: who committed, who opened what, and what was hashed."""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from typing import Literal

import numpy as np

from fairdraw_common.encoding.models import Answer
from fairdraw_common.results.estimators import estimator_of
from fairdraw_common.sampling.commitments import DIGEST_BYTES, NONCE_BYTES, Openings, inverted
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.protocols.batch import PlainReveal
from fairdraw_common.terms.terms import Terms

Why = Literal["no entry", "wrong hash", "malformed value"]
"""Why a player that was due has no valid opening."""

_LONGEST_SHOWN_BYTES = 4096
"""A longer record holds a file of predictions, which would swamp everything else."""


class Move(Answer):
    """What one player did in one step."""

    player: str
    conduct: Literal["opened", "withheld", "absent"]
    commitment: str | None
    """In hex. Null if the player was absent."""
    value: tuple[int, ...] | None
    """What it committed to. Null if it withheld and never showed it, or sealed predictions."""
    nonce: str | None = None
    """In hex: the random bytes that hid the value. Null if they were never shown."""
    preimage: str | None = None
    """In hex: the bytes whose SHA-256 is the commitment. Null if they were never shown."""
    why: Why | None = None
    """Why it has no valid opening. Null if it has one."""


class Outcome(Answer):
    """How a sample came out, or would have."""

    order: tuple[str, ...]
    """Empty under an estimator that draws no orders."""
    adds: tuple[float, ...] | None
    """What each player of `order` adds to those before it. Null if the game is costly or large."""
    shares: dict[str, float] | None
    """The whole run's, if one step decides every sample. Null too if that is too much work."""

    @property
    def gets(self) -> dict[str, float]:
        """What was at stake for each player, as far as it is known."""
        return self.shares or dict(zip(self.order, self.adds or (), strict=False))


class DrawStep(Answer):
    """One commit round and its open round, as they bear on one sample."""

    round: int
    """Of the commitments. The openings are in the next."""
    moves: tuple[Move, ...]
    """One for each player that was due, in roster order."""
    order: tuple[str, ...]
    """The sample's first players, as far as they were fixed after this step."""
    would_have: tuple[str, ...] | None
    """The same if nobody had withheld in this step. Null if a withheld value was never shown."""
    withholding: str | None
    """Who withheld and what that did, as a clause. Null if nobody withheld."""
    instead: Outcome | None = None
    """Had they opened, if that can be known. After `would_have`, the others keep their order."""


def steps_drawing(sample: int, steps: Iterable[Openings]) -> Iterator[Openings]:
    """Those steps that drew this sample, and not only the other samples of its batch."""
    is_first = True
    for openings in steps:
        batch = openings.step.batch
        within = sample - batch.first
        if 0 <= within < batch.size and (is_first or batch.due[:, batch.lane_of(within)].any()):
            is_first = False
            yield openings


def describe_step(
    terms: Terms, openings: Openings, sample: int, *, with_moves: bool = True
) -> DrawStep:
    """What the step did to this sample, and what it would have done had everyone opened."""
    has_orders = estimator_of(terms.parameters).draws_orders
    batch, names, known = openings.step.batch, terms.names, with_what_was_shown(openings)
    within = sample - batch.first
    lane = batch.lane_of(within)
    withheld = batch.due[:, lane] & openings.committed & ~openings.opened[:, lane]
    hidden = (withheld & ~known.opened[:, lane]).any()
    before, order, would_have = (
        tuple(names[player] for player in state.settled(within)) if has_orders else ()
        for state in (batch, batch.after(openings), batch.after(known))
    )
    drawn = None if hidden else next(iter(would_have[len(before) :]), None)
    withholders = [names[player] for player in np.flatnonzero(withheld).tolist()]
    due = np.flatnonzero(batch.due[:, lane]).tolist() if with_moves else []
    protocol = protocol_named(terms.parameters.protocol)
    return DrawStep(
        round=openings.step.height,
        moves=tuple(_move(openings, known, player, lane, names) for player in due),
        order=order,
        would_have=None if hidden else would_have,
        withholding=protocol.tell(withholders, drawn) if withholders else None,
    )


def with_what_was_shown(openings: Openings) -> PlainReveal:
    """The step's outcome, had every withheld value that can be known been opened.

    An inverted record is no opening, but its commitment proves what was withheld.
    """
    flipped = {player: inverted(records) for player, records in openings.records.items()}
    shown = Openings(openings.step, openings.commitments, flipped)
    values = np.where(openings.opened[:, :, None], openings.values, shown.values)
    return PlainReveal(openings.committed, openings.opened | shown.opened, values)


def _move(
    openings: Openings, known: PlainReveal, player: int, lane: int, names: Sequence[str]
) -> Move:
    name, step = names[player], openings.step
    if player not in openings.commitments:
        return Move(player=name, conduct="absent", commitment=None, value=None, why="no entry")
    opened, is_short = openings.opened[player, lane], step.record_bytes <= _LONGEST_SHOWN_BYTES
    is_known = known.opened[player, lane] and is_short
    record = _committed_record(openings, player, lane)
    return Move(
        player=name,
        conduct="opened" if opened else "withheld",
        commitment=_in_lane(
            openings, player, lane, openings.commitments[player], DIGEST_BYTES
        ).hex(),
        value=known.values[player, lane].tolist() if is_known else None,
        nonce=record[-NONCE_BYTES:].hex() if record else None,
        preimage=step.preimage(player, lane, record).hex() if record and is_short else None,
        why=openings.failure(player, lane),
    )


def _committed_record(openings: Openings, player: int, lane: int) -> bytes | None:
    """The record behind a commitment, if the player posted it, plainly or inverted."""
    step, posted = openings.step, openings.records.get(player)
    commitment = _in_lane(openings, player, lane, openings.commitments[player], DIGEST_BYTES)
    if posted is None:
        return None
    record = _in_lane(openings, player, lane, posted, step.record_bytes)
    for candidate in (record, inverted(record)):
        if sha256(step.preimage(player, lane, candidate)).digest() == commitment:
            return candidate
    return None


def _in_lane(openings: Openings, player: int, lane: int, payload: bytes, size: int) -> bytes:
    """One lane's part of a payload, which has `size` bytes for each of the player's lanes."""
    start = size * openings.step.lanes[player].index(lane)
    return payload[start : start + size]

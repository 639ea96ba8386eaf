"""How one sample came about: who committed, who opened what, and what withholding changed."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fairdraw_common.encoding.models import Answer
from fairdraw_common.errors import NotFound
from fairdraw_common.sampling.commitments import DIGEST_BYTES, Openings, inverted
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.protocols.batch import PlainReveal
from fairdraw_server.evaluator.index import Index
from fairdraw_server.evaluator.ledger_client import LedgerClient

_MOST_MOVES = 10_000


class Move(Answer):
    """What one player did in one step."""

    player: str
    conduct: Literal["opened", "withheld", "absent"]
    commitment: str | None
    """In hex. Null if the player was absent."""
    value: tuple[int, ...] | None
    """What it committed to. Null if it withheld and never showed it."""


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


class StepPage(Answer):
    """The steps that made one sample, a page at a time."""

    secret: str
    """What each player commits to, in words."""
    steps: tuple[DrawStep, ...]
    total: int
    next: int | None
    """The `start` of the next page, if there is one."""


def step_page(index: Index, ledger: LedgerClient, sample: int, start: int) -> StepPage:
    if sample >= index.samples:
        raise NotFound(f"the run has {index.samples:,} samples, counted from 0")
    names = index.terms.names
    stop = start + _MOST_MOVES // len(names)
    steps, total = [], 0
    for openings in index.replay(ledger, sample, sample + 1):
        batch = openings.step.batch
        within = sample - batch.first
        lane = batch.lane_of(within)
        if total and not batch.due[:, lane].any():
            continue  # Only the batch's other lanes were still being drawn.
        if start <= total < stop:
            steps.append(_describe(openings, lane, within, names))
        total += 1
    secret = protocol_named(index.terms.parameters.protocol).secret
    following = stop if stop < total else None
    return StepPage(secret=secret, steps=tuple(steps), total=total, next=following)


def _describe(openings: Openings, lane: int, within: int, names: Sequence[str]) -> DrawStep:
    step, batch, known = openings.step, openings.step.batch, _with_what_was_shown(openings)

    def move(player: int) -> Move:
        if player not in openings.commitments:
            return Move(player=names[player], conduct="absent", commitment=None, value=None)
        offset = DIGEST_BYTES * step.lanes[player].index(lane)
        return Move(
            player=names[player],
            conduct="opened" if openings.opened[player, lane] else "withheld",
            commitment=openings.commitments[player][offset : offset + DIGEST_BYTES].hex(),
            value=known.values[player, lane].tolist() if known.opened[player, lane] else None,
        )

    moves = tuple(map(move, np.flatnonzero(batch.due[:, lane]).tolist()))
    hidden = any(one.conduct == "withheld" and one.value is None for one in moves)
    order, would_have = (
        tuple(names[player] for player in batch.after(reveal).settled(within))
        for reveal in (openings, known)
    )
    return DrawStep(
        round=step.height, moves=moves, order=order, would_have=None if hidden else would_have
    )


def _with_what_was_shown(openings: Openings) -> PlainReveal:
    """An inverted record is no opening, but its commitment proves what was withheld."""
    flipped = {player: inverted(records) for player, records in openings.records.items()}
    shown = Openings(openings.step, openings.commitments, flipped)
    values = np.where(openings.opened[:, :, None], openings.values, shown.values)
    return PlainReveal(openings.committed, openings.opened | shown.opened, values)

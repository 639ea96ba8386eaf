"""What each player did in one step of one sample."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fairdraw_common.encoding.models import Answer
from fairdraw_common.sampling.commitments import DIGEST_BYTES, Openings, inverted
from fairdraw_common.sampling.protocols.batch import PlainReveal


class Move(Answer):
    """What one player did in one step."""

    player: str
    conduct: Literal["opened", "withheld", "absent"]
    commitment: str | None
    """In hex. Null if the player was absent."""
    value: tuple[int, ...] | None
    """What it committed to. Null if it withheld and never showed it."""


def moves_in(
    openings: Openings, known: PlainReveal, lane: int, names: Sequence[str]
) -> tuple[Move, ...]:
    """One for each player that was due, in roster order."""
    step = openings.step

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

    return tuple(map(move, np.flatnonzero(step.batch.due[:, lane]).tolist()))


def with_what_was_shown(openings: Openings) -> PlainReveal:
    """An inverted record is no opening, but its commitment proves what was withheld."""
    flipped = {player: inverted(records) for player, records in openings.records.items()}
    shown = Openings(openings.step, openings.commitments, flipped)
    values = np.where(openings.opened[:, :, None], openings.values, shown.values)
    return PlainReveal(openings.committed, openings.opened | shown.opened, values)

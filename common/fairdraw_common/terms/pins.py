"""Pins: a costly game's values on a few coalitions that its digest fixes.

A digest of source misses closures, and files that the code opens. Pins catch such accidents. They
prove nothing, since code can be written to match them.
"""

import hashlib
from collections.abc import Sequence
from typing import Annotated, TypeGuard

from pydantic import Field

from fairdraw_common.encoding.models import Model
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame, as_decimal
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.reordered import original_of
from fairdraw_common.names import MAX_PLAYERS

_TAG = b"fairdraw/2/pin\0"
_RANDOM_PINS = 6
MOST_PINS = 2 + _RANDOM_PINS
COUNT = r"^(0|-?[1-9][0-9]{0,52})$"


class Pin(Model):
    """One coalition's value."""

    coalition: Annotated[str, Field(pattern=r"^[01]+$", max_length=MAX_PLAYERS)]
    """A 0 or 1 for each player, in order of name."""
    value: Annotated[str, Field(pattern=COUNT)]
    """In multiples of 10⁻¹²."""


def pinned_masks(digest: str, players: int) -> list[int]:
    """The pinned coalitions in rising order: nobody, everybody, and six more unless some repeat."""
    everybody, size = (1 << players) - 1, (players + 7) // 8
    stream = hashlib.shake_256(_TAG + bytes.fromhex(digest)).digest(_RANDOM_PINS * size)
    drawn = (int.from_bytes(stream[at : at + size], "little") for at in range(0, len(stream), size))
    return sorted({0, everybody, *(mask & everybody for mask in drawn)})


def is_pinned(game: Game, terms_format: int) -> TypeGuard[CostlyGame]:
    """Whether terms of at least this format hold the game's pins."""
    if isinstance(game, PredictionGame):  # It has no values when the terms are made.
        return False
    return isinstance(game, CostlyGame) and max(terms_format, game.least_format) > 1


def pins_for(game: Game, terms_format: int) -> tuple[Pin, ...] | None:
    """The pins that terms of this format hold for a game, if any. This computes their values."""
    game = original_of(game)
    if not is_pinned(game, terms_format):
        return None
    masks = pinned_masks(game.digest, len(game.players))
    return tuple(
        Pin(coalition=flags_of(mask, len(game.players)), value=str(count))
        for mask, count in zip(masks, game.counts(masks), strict=True)
    )


def check_pins(game: Game, pins: Sequence[Pin] | None) -> None:
    """Refuse code or data that behave otherwise than those with which the terms were made."""
    game = original_of(game)
    if pins and isinstance(game, CostlyGame) and (broken := broken_pin(game, pins)):
        raise BadInput(f"this is not the run's game: on this machine {broken}")


def broken_pin(game: CostlyGame, pins: Sequence[Pin]) -> str | None:
    """The first coalition on which the game's source differs from the pins, with both values."""
    masks = [mask_of_flags(pin.coalition) for pin in pins]
    for mask, pin, count in zip(masks, pins, game.counts(masks), strict=True):
        if count != int(pin.value):
            return (
                f"the coalition {coalition_name(sorted(game.players), mask)} is worth "
                f"{as_decimal(count)}, where the terms pin it at {as_decimal(int(pin.value))}"
            )
    return None


def flags_of(mask: int, players: int) -> str:
    """A coalition as files write it: a 0 or 1 for each player, in order of name."""
    return f"{mask:0{players}b}"[::-1]


def mask_of_flags(flags: str) -> int:
    """The inverse of `flags_of`."""
    return int(flags[::-1], 2)

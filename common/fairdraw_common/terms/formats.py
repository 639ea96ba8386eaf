"""The formats of the terms, and which one a run needs.

Terms take the earliest format that can hold them. So a run that uses nothing new keeps its bytes,
and earlier releases go on playing it. Whatever is new says for itself when it appeared:

    a parameter, or a field of the terms    `Since(format)` on the field
    a protocol                              `Protocol.first_format`
    a game                                  `CostlyGame.least_format`
"""

from collections.abc import Mapping

from pydantic import BaseModel

from fairdraw_common.encoding.models import Since
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

FORMATS = {
    1: "orders, under the protocols naive, seq and seeded",
    2: "margins, asynchronous runs, data games and custodians",
    3: "the protocol binding, closing times and sealed predictions",
}
"""What each format added."""
FIRST_FOR_A_GAME = 3
"""From this format on, a game can call for a format that no field of the terms shows."""


def known_format(version: int) -> int:
    """The version, or a `ValueError` that names the formats that this release reads."""
    if version not in FORMATS:
        raise ValueError(
            f"this release reads only formats 1 to {max(FORMATS)}; a later one may read this"
        )
    return version


def first_formats(model: type[BaseModel]) -> dict[str, int]:
    """The format in which each field first appears, for the fields that format 1 lacks."""
    return {
        name: mark.format
        for name, field in model.model_fields.items()
        for mark in field.metadata
        if isinstance(mark, Since)
    }


def format_of_fields(model: type[BaseModel], fields: Mapping[str, object]) -> int:
    """The earliest format that has every field that is set."""
    used = [first for name, first in first_formats(model).items() if fields.get(name) is not None]
    return max(used, default=1)


def format_of(parameters: Parameters, game: Game | None = None) -> int:
    """The earliest format that can hold these parameters, and the game if one is given."""
    stored = game and original_of(game)
    return max(
        format_of_fields(Parameters, dict(parameters)),
        protocol_named(parameters.protocol).first_format,
        stored.least_format if isinstance(stored, CostlyGame) else 1,
    )

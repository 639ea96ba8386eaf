"""Game files, as people have them."""

from pathlib import Path
from typing import Any

from fairdraw_common.errors import BadInput
from fairdraw_common.games.base import Game
from fairdraw_common.games.fields import at
from fairdraw_common.readers.hints import Hints
from fairdraw_common.readers.json_file import read_json


def read_game(path: str | Path, **hints: Any) -> Game:
    """The game in a file. `hints` are the fields of `Hints`, such as `kind`."""
    with at(str(path)):
        try:
            text = Path(path).read_text(encoding="utf-8-sig")
        except OSError as error:
            raise BadInput(error.strerror) from None
        return read_json(text, Hints(**hints))

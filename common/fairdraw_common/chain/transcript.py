"""A transcript is JSON Lines: the terms with the game, then one block a line."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.models import Model, refuse_crowded
from fairdraw_common.errors import BadInput, Malformed
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds import from_document
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.reordered import in_order
from fairdraw_common.limits import MAX_GAME_VALUES, MAX_HEADER_BYTES, MAX_VALUES
from fairdraw_common.terms.checks import check_game
from fairdraw_common.terms.pins import is_pinned
from fairdraw_common.terms.terms import Terms, least_format

_CHUNK_BYTES = 1 << 18


class Header(Model):
    """The first line of a transcript: the terms, and the document of their game."""

    type: Literal["terms"] = "terms"
    terms: Terms
    game: dict[str, Any]

    @model_validator(mode="after")
    def _holds_its_game(self) -> Self:
        if canonical.digest(self.game) != self.terms.game:
            raise ValueError("the game does not match its digest in the terms")
        return self

    @classmethod
    def _refuse_crowded(cls, data: bytes) -> None:
        """Refuse too many JSON values anywhere but in the game, which has a limit of its own."""
        if canonical.has_more_values(data, MAX_VALUES):
            refuse_crowded(data, MAX_GAME_VALUES)
            document = canonical.decode(data)
            if isinstance(document, dict):
                refuse_crowded(canonical.encode(document | {"game": None}))

    def checked_game(self) -> Game:
        """The game, once it is known to suit the terms. Its players are not in roster order."""
        game = from_document(self.game)
        if game.digest != self.terms.game:
            raise Malformed("the game is not in its canonical form")
        pinned = is_pinned(game, self.terms.format) and not self.terms.referee
        if (self.terms.pins is not None) != pinned:
            raise Malformed("the terms hold pins if the game is costly and they are format 2 or 3")
        needed = least_format(self.terms.parameters, game, **dict(self.terms))
        if self.terms.format != needed:
            raise Malformed(f"these terms and game are format {needed}, not {self.terms.format}")
        if isinstance(game, DataGame) and game.least_format < self.terms.format:
            raise Malformed("a data game in terms of format 3 must show its sizes and warnings")
        check_game(self.terms.parameters, in_order(game, self.terms.names))
        return game


def parse_run_id(text: str) -> bytes:
    """The bytes of a run id, as a user typed it."""
    if not re.fullmatch(r"[0-9a-fA-F]{64}", text.strip()):
        raise BadInput(f"a run id is 64 hex digits, not {text[:80]!r}")
    return bytes.fromhex(text.strip())


def file_chunks(path: Path) -> Iterator[bytes]:
    """A file's bytes, a piece at a time."""
    try:
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from None


def lines_of(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Whole lines in UTF-8, however the file was saved. Blank ones are passed over."""
    pieces: list[bytes] = []
    size = 0
    for chunk in itertools.chain(_as_utf8(iter(chunks)), [b"\n"]):
        chunk, start = chunk.replace(b"\r", b"\n"), 0
        while (end := chunk.find(b"\n", start)) >= 0:
            _check_length(size + end - start)
            if line := b"".join([*pieces, chunk[start:end]]).strip():
                yield line
            pieces, size, start = [], 0, end + 1
        pieces.append(chunk[start:])
        size += len(pieces[-1])
        _check_length(size)


def _check_length(size: int) -> None:
    if size > MAX_HEADER_BYTES:
        raise Malformed(f"the line is longer than {MAX_HEADER_BYTES >> 20} MiB")


def _as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    start = b""
    for chunk in chunks:
        start += chunk
        if len(start) >= len(codecs.BOM_UTF8):
            break
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        # What Windows PowerShell makes of `curl URL > file`.
        texts = codecs.iterdecode(itertools.chain([start], chunks), "utf-16", "replace")
        yield from (text.encode() for text in texts)
    else:
        yield start.removeprefix(codecs.BOM_UTF8)
        yield from chunks

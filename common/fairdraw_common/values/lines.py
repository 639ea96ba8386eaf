"""A costly game's values as JSON Lines: a header, then one line a coalition.

A coalition is a 0 or 1 for each of the header's players, and a value is a count of its unit.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import Malformed
from fairdraw_common.games.kinds.costly import UNIT, CostlyGame
from fairdraw_common.terms.pins import flags_of, mask_of_flags

FORMAT = "fairdraw-values"
VERSION = 1
_COUNT = re.compile(r"-?[0-9]{1,53}")
_AS_WRITTEN = re.compile(rb'\{"coalition":"([01]+)","value":"(-?[0-9]{1,53})"\}')
_LINE_FRAME_BYTES = 28
_VALUE_BYTES = 24


def value_lines(game: CostlyGame, counts: Iterable[tuple[int, int]]) -> Iterator[bytes]:
    """The lines for these pairs of mask and count, each with its line end."""
    yield canonical.encode(_header(game)) + b"\n"
    for mask, count in counts:
        flags = flags_of(mask, len(game.players))
        yield f'{{"coalition":"{flags}","value":"{count}"}}\n'.encode()


def read_values(game: CostlyGame, lines: Iterable[bytes]) -> Iterator[tuple[int, int]]:
    """Pairs of mask and count, in the file's order. `Malformed` names the line."""
    lines, number = iter(lines), 1
    try:
        first = next(lines, b"")
        if canonical.has_more_values(first, len(game.players) + 8):
            raise Malformed("these are not values of this game")
        if canonical.decode(first) != _header(game):
            raise Malformed(f"these are not values of this game, in version {VERSION}")
        for line in lines:
            number += 1
            yield _entry(line, len(game.players))
    except Malformed as error:
        raise Malformed(f"line {number}: {error}") from None


def digest_of_lines(lines: Iterable[bytes]) -> str:
    """The digest that an attestation signs, of lines that come without their ends."""
    digest = hashlib.sha256()
    for line in lines:
        digest.update(line + b"\n")
    return digest.hexdigest()


def line_bytes(players: int) -> int:
    """The most bytes that a coalition's line takes, if its value is below a hundred billion."""
    return _LINE_FRAME_BYTES + players + _VALUE_BYTES


def _entry(line: bytes, players: int) -> tuple[int, int]:
    # Nearly every line is as we wrote it, and a pattern reads those five times as fast.
    if (quick := _AS_WRITTEN.fullmatch(line.strip())) and len(quick[1]) == players:
        return mask_of_flags(quick[1].decode()), int(quick[2])
    match None if canonical.has_more_values(line, 8) else canonical.decode(line):
        case {"coalition": str(flags), "value": str(count), **rest} if not rest:
            if len(flags) == players and set(flags) <= {"0", "1"} and _COUNT.fullmatch(count):
                return mask_of_flags(flags), int(count)
    raise Malformed("expected a coalition and its value")


def _header(game: CostlyGame) -> canonical.Document:
    return {
        "format": FORMAT,
        "version": VERSION,
        "game": game.values_digest,
        "players": sorted(game.players),
        "unit": str(UNIT),
    }

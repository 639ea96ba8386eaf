"""Holds every cell of a shares.csv to the true one, however a spreadsheet has saved it again.

Rows may be sorted, columns moved or removed, and the delimiter, encoding and decimal mark changed.
Nothing may be added: a cell that fairdraw did not write cannot be checked.
"""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import zip_longest

from fairdraw.sheets.numbers import read_numbers
from fairdraw.sheets.text import decode
from fairdraw_common.errors import BadInput
from fairdraw_common.names import lookalike_key

Cells = Mapping[str, object]
"""One player's row, by heading."""

# A spreadsheet saves a number as it shows it: in at most eleven characters, unless told otherwise.
_LEAST_DIGITS = 5
_LEAST_DIGITS_OF_MONEY = 10


def differences_in_shares(saved: bytes, wordings: Sequence[Sequence[Cells]]) -> Iterator[str]:
    """Says where the file is false. `wordings` has the true rows as each release writes them."""
    header, *rows = _rows(saved)
    names = [str(cells["player"]) for cells in wordings[0]]
    unseen = {name: at for at, name in enumerate(names)}
    for heading in header:
        if heading and heading not in wordings[0][0]:
            yield f"has a column {heading[:40]!r}, which fairdraw does not write and cannot check"
            return
    for row in rows:
        cells = dict(zip(header, row, strict=False))
        name = cells.get("player", "")
        alike = (known for known in unseen if _name_key(known) == _name_key(name))
        if (at := unseen.pop(name if name in unseen else next(alike, ""), None)) is None:
            yield f"has a row for {name[:40]!r}, who is no player or stands twice"
            return
        if any(cell and not heading for heading, cell in zip_longest(header, row)):
            yield f"has a cell with no heading in the row of {names[at]}"
        for heading in filter(None, header):
            shown = cells.get(heading, "")
            true = [wording[at][heading] for wording in wordings if heading in wording[at]]
            if heading != "player" and not any(_is_shown_as(own, shown) for own in true):
                own = "none" if true[0] is None else _written(true[0])
                yield (
                    f"gives {names[at]} the {heading} {shown:.120}, where the transcript gives "
                    f"{own:.120}"
                )
    for name in unseen:
        yield f"has no row for {name}"


def _rows(saved: bytes) -> list[list[str]]:
    """The rows that hold anything. The first is the header, in lower case."""
    text = re.sub(r"\Asep=.\n", "", decode(saved, None))
    for delimiter in ",;\t":
        with suppress(csv.Error, ValueError):
            lines = csv.reader(io.StringIO(text), delimiter=delimiter)
            first, *rows = filter(any, ([cell.strip() for cell in line] for line in lines))
            header = [heading.lower() for heading in first]
            named = list(filter(None, header))
            if "player" in named and len(set(named)) == len(named):
                return [header, *rows]
    raise BadInput("shares.csv must begin with its header: a column player, and no heading twice")


def _name_key(name: str) -> str:
    """A name without what a spreadsheet drops: the apostrophe that marks text, and leading 0s."""
    key = lookalike_key(name).removeprefix("'")
    return key.lstrip("0") if key.isdecimal() else key


def _is_shown_as(own: object, shown: str) -> bool:
    """Whether a cell says the same as the true value."""
    if not isinstance(own, int | float | Decimal):
        # A narrow encoding puts another sign in place of one that it lacks.
        pattern = "".join(re.escape(c) if c.isascii() else r"\D" for c in str(own or "").strip())
        return shown == own or bool(re.fullmatch(f"'?{pattern}", shown, re.IGNORECASE))
    least = _LEAST_DIGITS_OF_MONEY if isinstance(own, Decimal | int) else _LEAST_DIGITS
    roundings = {Fraction(f"{Decimal(own):.{digits - 1}e}") for digits in range(least, 19)}
    if isinstance(own, float):
        roundings |= {Fraction(repr(own)), Fraction(f"{own:.9f}")}
    return shown == _written(own) or _reading(shown) in {Fraction(own), *roundings}


def _reading(shown: str) -> Fraction | None:
    """The number in a cell, under either decimal mark. None if it has none, or could mislead."""
    readings = set()
    for mark in ("point", "comma"):
        with suppress(BadInput):
            readings.add(Fraction(read_numbers([shown], str, mark, False)[0]))
    # 1,125 is how a spreadsheet writes 1.125, but 460,000 is how a cheat writes 460.
    if len(readings) > 1 and shown.endswith("0"):
        return None
    return min(readings, key=abs, default=None)


def _written(own: object) -> str:
    return f"{own:f}" if isinstance(own, Decimal) else str(own)

"""A column of times or step numbers, as keys to sort by."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from fairdraw_common.games.numbers import parse_decimal

_DATE = re.compile(r"(\d{1,4})[./-](\d\d?)[./-](\d{1,4})(?:,? (\d\d?):(\d\d)(?::(\d\d))?)?")
# Where the year, the month and the day stand.
_ORDERS = [(0, 1, 2), (2, 1, 0), (2, 0, 1)]


def possible_moments(cells: Sequence[str]) -> list[Sequence[Any]]:
    """One list of keys for each way to read the column: 01/02/2024 has two."""
    if None not in (numbers := list(map(parse_decimal, cells))):
        return [numbers]
    with suppress(ValueError):
        dates = [datetime.fromisoformat(cell.removesuffix(" UTC")) for cell in cells]
        return [[date.replace(tzinfo=date.tzinfo or UTC) for date in dates]]
    parts = [list(map(int, found.groups("0"))) for c in cells if (found := _DATE.fullmatch(c))]
    readings = (
        [(p[year], p[month], p[day], *p[3:]) for p in parts] for year, month, day in _ORDERS
    )
    return [
        keys
        for keys in readings
        if len(keys) == len(cells) and all(key[1] <= 12 and key[2] <= 31 for key in keys)
    ]

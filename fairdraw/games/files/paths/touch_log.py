"""A log with a row for each touch, gathered into journeys."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from fairdraw.games.files import columns
from fairdraw.games.files.paths.conversions import (
    conversion_columns,
    weigh_conversions,
    zero_unless_converted,
)
from fairdraw.games.files.sheet import Row, Sheet
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.numbers import parse_decimal

Journey = list[Row]

_DATE = re.compile(r"(\d{1,4})[./-](\d\d?)[./-](\d{1,4})(?:,? (\d\d?):(\d\d)(?::(\d\d))?)?")
# Where the year, the month and the day stand.
_ORDERS = [(0, 1, 2), (2, 1, 0), (2, 0, 1)]


def read_touches(sheet: Sheet, journey: int, channel: int) -> list[Row]:
    """The log's rows. Each journey's last row holds its whole path and its worth, and no other."""
    ids, channels = sheet.use(journey, "journeys"), sheet.use(channel, "members")
    if "" in ids:
        raise BadInput(f"{sheet.place(ids.index(''))} belongs to no journey")
    times = sheet.headed("time")
    value, flag = conversion_columns(sheet, [journey, channel, *times])
    if value is None and not columns.counts_rows(sheet):
        raise BadInput(
            f"no column says which journeys converted; name it with {option('column')}, or give "
            f"{option('column', 'none')} if all did"
        )
    rows = sheet.rows(channels, ([name] if name else [] for name in channels))
    weigh_conversions(sheet, rows, value, sparse=True)
    zero_unless_converted(sheet, rows, value, flag)
    by_id = defaultdict(list)
    for name, row in zip(ids, rows, strict=True):
        by_id[name].append(row)
    journeys = list(by_id.values())
    if all(len({row.weight for row in touches}) == 1 for touches in journeys):
        note = "A journey's rows all state its outcome, which counts once."
    else:
        note = "A conversion's path is its journey's touches since the conversion before."
        journeys = _by_conversion(sheet, rows, journeys, times)
    sheet.account.notes.append(f"The rows are touches, in {len(journeys):,} journeys. {note}")
    for *earlier, last in journeys:
        last.names = [row.label for row in (*earlier, last) if row.label]
        for row in earlier:
            row.weight = 0
    lost = (row.number for touches in journeys if not touches[-1].weight for row in touches)
    sheet.account.leave_out(sorted(lost), "no conversion")
    return rows


def _by_conversion(
    sheet: Sheet, rows: list[Row], journeys: list[Journey], times: list[int]
) -> list[Journey]:
    """The journeys in the order of time, cut after each conversion."""
    if not times:
        sheet.account.notes.append("No column gives the time, so the rows' order does.")
        return _cut(journeys)

    def cut_by(moments: Sequence[Any]) -> list[Journey]:
        # Of touches at one moment, the conversion is the last.
        when = {row: (moment, bool(row.weight)) for row, moment in zip(rows, moments, strict=True)}
        return _cut([sorted(touches, key=when.__getitem__) for touches in journeys])

    readings = list(map(cut_by, _possible_moments(sheet.use(times[0], "order"))))
    if len({frozenset(map(frozenset, pieces)) for pieces in readings}) == 1:
        return readings[0]
    if readings or any(row.weight for touches in journeys for row in touches[:-1]):
        raise BadInput(
            "cannot tell which touches came before a conversion; write the column "
            f"{columns.spelled(sheet, times[0])} as numbers, or as in 2024-05-31 14:00"
        )
    return journeys


def _cut(journeys: list[Journey]) -> list[Journey]:
    """The journeys in pieces: a conversion ends one, and the next touch starts another."""
    pieces: list[Journey] = []
    for touches in journeys:
        for position, row in enumerate(touches):
            if not position or touches[position - 1].weight:
                pieces.append([])
            pieces[-1].append(row)
    return pieces


def _possible_moments(cells: Sequence[str]) -> list[Sequence[Any]]:
    """Keys to sort by, for each way to read a column of times or steps: 01/02/2024 has two."""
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

"""A log with a row for each touch, gathered into journeys."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from fairdraw.games.files import columns
from fairdraw.games.files.moments import possible_moments
from fairdraw.games.files.paths.conversions import conversion_columns, conversions, if_converted
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.synergy import Groups
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.numbers import Exact


def read_touches(sheet: Sheet, journey: int, channel: int) -> tuple[Groups, list[Exact]]:
    """A path and its worth for each row. A journey's conversion stands at its last row."""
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
    amounts = if_converted(sheet, value, flag, conversions(sheet, value, channels, sparse=True))
    rows_of = defaultdict(list)
    for index, name in enumerate(ids):
        rows_of[name].append(index)
    journeys = list(rows_of.values())
    if all(len({amounts[row] for row in rows}) == 1 for rows in journeys):
        note = "A journey's rows all state its outcome, which counts once."
    else:
        note = "A conversion's path is its journey's touches since the conversion before."
        journeys = _by_conversion(sheet, journeys, amounts, times)
    sheet.account.notes.append(f"The rows are touches, in {len(journeys):,} journeys. {note}")
    groups = [[name] if name else [] for name in channels]
    weights: list[Exact] = [0] * len(ids)
    for rows in journeys:
        groups[rows[-1]] = [channels[row] for row in rows if channels[row]]
        weights[rows[-1]] = amounts[rows[-1]]
    lost = sorted(row for rows in journeys if not amounts[rows[-1]] for row in rows)
    sheet.account.leave_out((sheet.grid.numbers[row] for row in lost), "no conversion")
    return groups, weights


def _by_conversion(
    sheet: Sheet, journeys: list[list[int]], amounts: list[Exact], times: list[int]
) -> list[list[int]]:
    """The journeys in the order of time, cut after each conversion."""
    if not times:
        sheet.account.notes.append("No column gives the time, so the rows' order does.")
        return _cut(journeys, amounts)

    def cut_by(moments: Sequence[Any]) -> list[list[int]]:
        keys = list(zip(moments, map(bool, amounts), strict=True))
        return _cut([sorted(rows, key=keys.__getitem__) for rows in journeys], amounts)

    readings = list(map(cut_by, possible_moments(sheet.use(times[0], "order"))))
    early = [row for rows in journeys for row in rows[:-1] if amounts[row]]
    if len({frozenset(map(frozenset, pieces)) for pieces in readings}) == 1:
        return readings[0]
    if readings or early:
        raise BadInput(
            "cannot tell which touches came before a conversion; write the column "
            f"{columns.spelled(sheet, times[0])} as numbers, or as in 2024-05-31 14:00"
        )
    return journeys


def _cut(journeys: list[list[int]], amounts: list[Exact]) -> list[list[int]]:
    """A conversion ends a journey, and the next touch starts another."""
    pieces: list[list[int]] = []
    for rows in journeys:
        for position, row in enumerate(rows):
            if not position or amounts[rows[position - 1]]:
                pieces.append([])
            pieces[-1].append(row)
    return pieces

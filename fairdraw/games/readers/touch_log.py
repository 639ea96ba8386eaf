"""A log with a row for each touch, gathered into journeys."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from fairdraw.games.readers import columns
from fairdraw.games.readers.conversions import conversion_columns, conversions
from fairdraw.games.readers.groups import Groups
from fairdraw.games.readers.sheet import Sheet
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
    amounts = conversions(sheet, value, flag, channels, sparse=True)
    rows_of = defaultdict(list)
    for index, name in enumerate(ids):
        rows_of[name].append(index)
    journeys = list(rows_of.values())
    if all(len({amounts[row] for row in rows}) == 1 for rows in journeys):
        note = "A journey's rows all state its outcome, which counts once."
    else:
        note = "A conversion's path is its journey's touches since the conversion before."
        journeys = _cut(_in_order(sheet, journeys, amounts, times), amounts)
    sheet.account.notes.append(f"The rows are touches, in {len(journeys):,} journeys. {note}")
    groups = [[name] if name else [] for name in channels]
    weights: list[Exact] = [0] * len(ids)
    for rows in journeys:
        groups[rows[-1]] = [channels[row] for row in rows if channels[row]]
        weights[rows[-1]] = amounts[rows[-1]]
    lost = sorted(row for rows in journeys if not amounts[rows[-1]] for row in rows)
    sheet.account.leave_out((sheet.grid.numbers[row] for row in lost), "no conversion")
    return groups, weights


def _in_order(
    sheet: Sheet, journeys: list[list[int]], amounts: list[Exact], times: list[int]
) -> list[list[int]]:
    if not times:
        sheet.account.notes.append("No column gives the time, so the rows' order does.")
        return journeys
    cells = sheet.use(times[0], "order")
    moments = _moments(sheet, cells)
    if moments is not None:
        return [sorted(rows, key=lambda row: (moments[row], amounts[row] > 0)) for rows in journeys]
    for row in (row for rows in journeys for row in rows[:-1] if amounts[row]):
        raise BadInput(
            f"{sheet.place(row)}: cannot tell which touches came before this conversion; write "
            f"{columns.spelled(sheet, times[0])} as numbers, or as in 2024-05-31 14:00"
        )
    return journeys


def _moments(sheet: Sheet, cells: list[str]) -> Sequence[Exact | float] | None:
    with suppress(ValueError):
        dates = [datetime.fromisoformat(cell.removesuffix(" UTC")) for cell in cells]
        return [date.replace(tzinfo=date.tzinfo or UTC).timestamp() for date in dates]
    with suppress(BadInput):
        return None if any("/" in cell for cell in cells) else sheet.amounts(cells, cells)
    return None


def _cut(journeys: list[list[int]], amounts: list[Exact]) -> list[list[int]]:
    """A conversion ends a journey, and the next touch starts another."""
    pieces: list[list[int]] = []
    for rows in journeys:
        for position, row in enumerate(rows):
            if not position or amounts[rows[position - 1]]:
                pieces.append([])
            pieces[-1].append(row)
    return pieces

"""A row for each coalition: its members in one column, or a 0/1 column for each player."""

import numpy as np

from fairdraw.games.files import columns, headings
from fairdraw.games.files.players import skipped
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.splitting import unwrapped
from fairdraw.games.files.tables import coalitions
from fairdraw.games.files.tables.coalitions import Masks
from fairdraw.games.files.totals import says_total
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game, Sense
from fairdraw_common.games.kinds.table import Table, check_size, coalition_name
from fairdraw_common.games.numbers import Exact


def read_table(sheet: Sheet) -> Game:
    """The game in which each coalition is worth what its row says."""
    if sheet.width < 2:
        raise BadInput("a table needs a column of coalitions and a column of values")
    sheet.grid.check_width(sheet.width)
    members, flagged, value = _columns(sheet)
    sense: Sense = "cost" if headings.is_cost(sheet.heading(value)) else "gain"
    rows = _rows(sheet, members, flagged, value)
    return _table(sheet, *rows, sheet.hints.sense or sense)


def _rows(
    sheet: Sheet, members: list[int], flagged: bool, value: int
) -> tuple[list[str], Masks, list[Exact], Exact]:
    """The players, each row's mask and value, and the factor of all values."""
    if flagged:
        players, masks = coalitions.by_flags(sheet, members)
        sheet.release()
        values, times = sheet.numbers(
            sheet.use(value, "value"), lambda index: coalition_name(players, int(masks[index]))
        )
    else:
        labels = sheet.use(members[0], "members")
        if unwanted := skipped(sheet, labels):
            sheet.leave_out((i for i, label in enumerate(labels) if label in unwanted), "skipped")
            labels = sheet.use(members[0], "members")
        values, times = sheet.numbers(sheet.use(value, "value"), labels.__getitem__)
        labels = unwrapped(labels)
        for end in (-1, 0):
            if _is_total(sheet, labels, values, end):
                sheet.leave_out([end % len(labels)], "a total")
                del labels[end], values[end]
        players, masks = _by_labels(sheet, members[0], labels)
    sheet.release()
    return players, masks, values, times


def _columns(sheet: Sheet) -> tuple[list[int], bool, int]:
    """The members' columns, whether they hold flags, and the value's column."""
    members = columns.named_members(sheet)
    value = columns.stated_value(sheet, "value", members)
    flagged = len(members) > 1
    if not members:
        others = [column for column in range(sheet.width) if column != value]
        labels = [column for column in sheet.headed("coalition") if column != value]
        flags = [column for column in others if columns.holds_flags(sheet, column)]
        if value is None and flags[-1:] == others[-1:] and not columns.number_columns(sheet, flags):
            value = flags.pop()  # A game that is won or lost has only 0 and 1 as values.
        if labels and labels[0] not in flags and len(sheet.grid) > 1 << len(flags):
            flags = []
        flagged = len(flags) > 1 or (bool(flags) and sheet.width == 2 and not labels)
        members = flags if flagged else [_label_column(sheet, labels, value)]
    return members, flagged, columns.needed_value(sheet, members) if value is None else value


def _label_column(sheet: Sheet, headed: list[int], value: int | None) -> int:
    """The coalitions' column: the first that could be it, since no other gives a whole table."""
    if headed:
        return columns.only(sheet, headed, "members")
    taken = [] if value is None else [value]
    if value is None and len(columns.number_columns(sheet, ())) == 1:
        taken = columns.number_columns(sheet, ())
    return (columns.unlabelled(sheet, taken) or [int(0 in taken)])[0]


def _is_total(sheet: Sheet, labels: list[str], values: list[Exact], index: int) -> bool:
    """Whether a row is labelled as a total, adds up, and is no player of that name."""
    if len(labels) <= 2 or not says_total(labels[index]) or 2 * values[index] != sum(values):
        return False
    split, _ = coalitions.fitting_splitter(sheet, labels)
    name = split(labels[index])[0].strip()
    # A player of that name would be in half of the rows.
    return sum(name in label for label in labels) == 1 and name not in sheet.hints.keep


def _by_labels(sheet: Sheet, column: int, cells: list[str]) -> tuple[list[str], Masks]:
    """The players and each row's mask, from a column of members or of bit masks."""
    if column in sheet.headed("mask"):
        return coalitions.by_numbers(sheet, cells)
    first = 0 if cells[0] == "0" else 1
    if len(cells) > 2 and all(cell == str(number) for number, cell in enumerate(cells, first)):
        raise BadInput("the coalitions are only numbered; if by bit masks, head the column 'mask'")
    return coalitions.by_members(sheet, cells)


def _table(
    sheet: Sheet, players: list[str], masks: Masks, values: list[Exact], times: Exact, sense: Sense
) -> Table:
    """The game of these rows. A coalition may be repeated, with the same value."""
    if len(masks) > 2 and not masks[-1] and values[-1] and 2 * values[-1] == sum(values):
        raise BadInput(
            f"{sheet.place(-1)} could be a total or the empty coalition; delete it or move it up"
        )
    check_size(players)
    given = np.array(values, object)
    by_mask = np.zeros(1 << len(players), object)
    first = np.full(len(by_mask), len(masks))
    np.minimum.at(first, masks, np.arange(len(masks)))
    present = np.flatnonzero(first < len(masks))
    by_mask[present] = given[first[present]]
    if contradicting := np.flatnonzero(by_mask[masks] != given).tolist():
        index = contradicting[0]
        raise BadInput(
            f"{sheet.place(index)}: the coalition {coalition_name(players, int(masks[index]))} has "
            f"another value in {sheet.place(first[masks[index]])}"
        )
    if np.count_nonzero(present) < len(by_mask) - 1:
        return Table.from_masks(
            players, dict(zip(masks.tolist(), values, strict=True)), sense, times
        )
    return Table(players, by_mask.tolist(), sense, times)

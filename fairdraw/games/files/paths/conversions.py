"""What each row of paths is worth: its conversions, or a count where a flag says it converted."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from fairdraw.games.files import columns, headings
from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.games.files.totals import says_total
from fairdraw.sheets.numbers import FLAGS, is_number, read_numbers
from fairdraw_common.errors import BadInput, option

_OUTCOMES = {
    **FLAGS,
    **dict.fromkeys(["f", "falsch", "faux", "lost", "null", "not converted", "no conversion"], 0),
    **dict.fromkeys(["click", "impression", "view", "visit"], 0),
    **dict.fromkeys(["t", "wahr", "vrai", "won", "converted", "conversion", "purchase"], 1),
}
_NO_COUNT = re.compile(
    r"value|revenue|amount|cost|spend|price|day|time|length|touch|step|null|rate"
)


def conversion_columns(sheet: Sheet, taken: Sequence[int]) -> tuple[int | None, int | None]:
    """The column of the value, and a column of flags without which that value does not count."""
    flags = [i for i in sheet.headed("outcome") if i not in taken and _holds_outcomes(sheet, i)]
    if columns.counts_rows(sheet):
        return (columns.only(sheet, flags, "column") if flags else None), None
    if sheet.hints.column is not None:
        value = columns.stated_value(sheet, "conversions", taken)
        return value, None if value in flags or not flags else columns.only(sheet, flags, "column")
    if flags:
        return _with_flag(sheet, columns.only(sheet, flags, "column"), taken)
    value = columns.stated_value(sheet, "conversions", taken)
    if value not in sheet.headed("counted conversions"):
        _check_no_flag(sheet, [*taken, *([] if value is None else [value])])
    if value is None:
        value = columns.optional_value(sheet, taken, columns.number_columns(sheet, taken))
    return value, None


def weigh_conversions(sheet: Sheet, rows: Sequence[Row], value: int | None, sparse: bool) -> None:
    """Weigh each row by the value's column, if there is one. If `sparse`, a blank stands for 0."""
    if value is None:
        return
    cells = sheet.use(value, "value")
    if _holds_outcomes(sheet, value):
        sparse = sparse or _is_ticked(cells)
        cells = [str(_outcome(c)) if c and _outcome(c) is not None else c for c in cells]
    sheet.weigh(rows, [cell or "0" for cell in cells] if sparse else cells)
    if negative := next((row for row in rows if row.weight < 0), None):
        raise BadInput(f"{negative.place}: the conversions of {negative.label!r} are negative")


def zero_unless_converted(
    sheet: Sheet, rows: Sequence[Row], value: int | None, flag: int | None
) -> None:
    """Take away the weight of each row whose flag, or whose last step, says it did not convert."""
    if value is not None and flag is not None:
        flags = sheet.use(flag, "whether it converted")
        ticked = _is_ticked(flags)
        for row, cell, amount in zip(rows, flags, sheet.grid.cells(value), strict=True):
            is_blank_in_doubt = not cell and not ticked and row.weight
            if _outcome(cell) is None or is_blank_in_doubt:
                raise BadInput(f"{row.place} does not say whether it converted")
            if not _outcome(cell):
                row.weight = 0
            elif not amount:
                raise BadInput(f"{row.place} converted, but its value is blank")
    for row in rows:
        if row.converted is False:
            row.weight = 0


def _with_flag(sheet: Sheet, flag: int, taken: Sequence[int]) -> tuple[int, int | None]:
    """The answer of `conversion_columns` for a file that has a column of flags."""
    others = columns.number_columns(sheet, [*taken, flag])
    if counted := [column for column in sheet.headed("counted conversions") if column in others]:
        return columns.only(sheet, counted, "column"), flag
    counts = [column for column in sheet.headed("journeys") if column in others]
    # Conversions that happen to be 0 or 1 look like a flag, but are headed in the plural.
    plural = sheet.heading(flag).casefold().endswith("conversions")
    if len(counts) == 1 and not plural:
        return counts[0], flag
    unknown = [i for i in others if not _NO_COUNT.search(headings.word(sheet.heading(i)))]
    a_row_each = any(column not in others for column in sheet.headed("journey", 2))
    if doubtful := counts or ([] if plural or a_row_each else unknown):
        more = ". A count is taken only from the rows that converted"
        columns.refuse_choice(sheet, [flag, *doubtful], "column", more)
    return flag, None


def _check_no_flag(sheet: Sheet, taken: Sequence[int]) -> None:
    """Refuse a column that may say which journeys converted, and that would be passed over."""
    for column in sheet.headed("outcome") or columns.unlabelled(sheet, taken):
        outcomes = set(map(_outcome, sheet.sample(column)))
        binary = outcomes == {0, 1} or (sheet.header and _is_ticked(sheet.sample(column) or ["0"]))
        if column not in taken and (binary or column in sheet.headed("outcome")):
            raise BadInput(
                f"{columns.spelled(sheet, column)} may say which journeys converted; if so, head "
                f"it 'converted' and fill it with 0 and 1, and if not, name the value's column "
                f"with {option('column')}"
            )


def _holds_outcomes(sheet: Sheet, column: int) -> bool:
    """Whether every cell of a column says yes or no, apart from a first or last row's total."""
    cells, last = sheet.grid.cells(column), len(sheet.grid) - 1
    ends = [cells[i] for i in (0, last) if cells and not _could_be_total(sheet.grid.row(i))]
    found = {*cells[1:-1], *ends}
    return any(found) and None not in map(_outcome, found)


def _could_be_total(row: Sequence[str]) -> bool:
    return not row[0] or any(map(says_total, row))


def _is_ticked(cells: Sequence[str]) -> bool:
    """Whether only the rows that converted are filled in, and not with a number."""
    return all(_outcome(cell) and not is_number(cell) for cell in set(cells) if cell)


@lru_cache(maxsize=64)
def _outcome(cell: str) -> int | None:
    """1 if the cell says yes and 0 if it says no, however that is spelled, and otherwise None."""
    if cell.casefold() in _OUTCOMES:
        return _OUTCOMES[cell.casefold()]
    with suppress(BadInput):
        (number,) = read_numbers([cell], str, None, point_is_usual=True)
        return int(number) if number in (0, 1) else None
    return None

"""What each row of paths is worth: its conversions, or a count where a flag says it converted."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from fairdraw.games.files import columns, headings
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.totals import says_total
from fairdraw.sheets.numbers import FLAGS, is_number, read_numbers
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.numbers import Exact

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


def conversions(
    sheet: Sheet, value: int | None, labels: Sequence[str], sparse: bool
) -> list[Exact]:
    """`sparse` where a blank stands for no conversion."""
    if value is None:
        return [1] * len(labels)
    cells = sheet.use(value, "value")
    if _holds_outcomes(sheet, value):
        sparse = sparse or _is_ticked(cells)
        cells = [cell if _outcome(cell) is None else cell and str(_outcome(cell)) for cell in cells]
    amounts = sheet.amounts([cell or "0" for cell in cells] if sparse else cells, labels)
    for index in (index for index, amount in enumerate(amounts) if amount < 0):
        raise BadInput(f"{sheet.place(index)}: the conversions of {labels[index]!r} are negative")
    return amounts


def if_converted(
    sheet: Sheet, value: int | None, flag: int | None, amounts: list[Exact]
) -> list[Exact]:
    if value is None or flag is None:
        return amounts
    cells = sheet.use(flag, "whether it converted")
    ticked, values = _is_ticked(cells), sheet.grid.cells(value)
    for index, cell in enumerate(cells):
        if _outcome(cell) is None or not (cell or ticked or not amounts[index]):
            raise BadInput(f"{sheet.place(index)} does not say whether it converted")
        if _outcome(cell) and not values[index]:
            raise BadInput(f"{sheet.place(index)} converted, but its value is blank")
    return [amount if _outcome(cell) else 0 for cell, amount in zip(cells, amounts, strict=True)]


def _with_flag(sheet: Sheet, flag: int, taken: Sequence[int]) -> tuple[int, int | None]:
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
    for column in sheet.headed("outcome") or columns.unlabelled(sheet, taken):
        outcomes = set(map(_outcome, sheet.glance(column)))
        binary = outcomes == {0, 1} or (sheet.header and _is_ticked(sheet.glance(column) or ["0"]))
        if column not in taken and (binary or column in sheet.headed("outcome")):
            raise BadInput(
                f"{columns.spelled(sheet, column)} may say which journeys converted; if so, head "
                f"it 'converted' and fill it with 0 and 1, and if not, name the value's column "
                f"with {option('column')}"
            )


def _holds_outcomes(sheet: Sheet, column: int) -> bool:
    """In all rows but a total's."""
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
    """1 or 0, however it is spelled. None for anything else."""
    if cell.casefold() in _OUTCOMES:
        return _OUTCOMES[cell.casefold()]
    with suppress(BadInput):
        (number,) = read_numbers([cell], str, None, point_is_usual=True)
        return int(number) if number in (0, 1) else None
    return None

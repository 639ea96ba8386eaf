"""What each row of paths is worth: its conversions, or a count where a flag says it converted."""

import re
from collections.abc import Sequence

from fairdraw.games.readers import columns, headings
from fairdraw.games.readers.cells import FLAGS
from fairdraw.games.readers.sheet import Sheet
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.numbers import Exact

_OUTCOMES = {
    **FLAGS,
    **dict.fromkeys(["f", "falsch", "faux", "lost", "null", "not converted", "no conversion"], 0),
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
    sheet: Sheet, value: int | None, flag: int | None, labels: Sequence[str], sparse: bool = False
) -> list[Exact]:
    """`sparse` where a blank stands for no conversion."""
    if value is None:
        return [1] * len(labels)
    cells = sheet.use(value, "value")
    if _holds_outcomes(sheet, value):
        ticks = {"x", "y", "yes", "true"}.issuperset(cell.casefold() for cell in cells if cell)
        cells = [cell and str(_OUTCOMES[cell.casefold()]) for cell in cells]
        sparse = sparse or ticks
    if sparse:
        cells = [cell or "0" for cell in cells]
    if flag is not None:
        converted = (_OUTCOMES[cell.casefold()] for cell in sheet.use(flag, "whether it converted"))
        cells = [cell if counts else "0" for cell, counts in zip(cells, converted, strict=True)]
    amounts = sheet.amounts(cells, labels)
    for index in (index for index, amount in enumerate(amounts) if amount < 0):
        raise BadInput(f"{sheet.place(index)}: the conversions of {labels[index]!r} are negative")
    return amounts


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
        outcomes = {_OUTCOMES.get(cell.casefold()) for cell in set(sheet.grid.cells(column))}
        if column not in taken and (outcomes == {0, 1} or column in sheet.headed("outcome")):
            raise BadInput(
                f"{columns.spelled(sheet, column)} may say which journeys converted; if so, head "
                f"it 'converted' and fill it with 0 and 1, and if not, name the value's column "
                f"with {option('column')}"
            )


def _holds_outcomes(sheet: Sheet, column: int) -> bool:
    cells = set(sheet.grid.cells(column))
    return any(cells) and all(cell.casefold() in _OUTCOMES for cell in cells)

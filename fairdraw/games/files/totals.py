"""Rows that sum up other rows, and so must not be paid.

A row is left out if both its label and its number say that it is a total. If only one of them does,
and chance is a poor explanation, the user is asked.
"""

import re
from collections.abc import Callable, Sequence
from typing import NoReturn

from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.sheets.numbers import TOTAL_WORD
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.games.numbers import Exact

_TOTAL = re.compile(rf"({TOTAL_WORD}):?", re.IGNORECASE)
_SAYS_TOTAL = re.compile(rf"(?<![^\W_])({TOTAL_WORD})(?![^\W_])", re.IGNORECASE)
# "All holders" is one, and "All Saints" only may be.
_MEANS_ALL = re.compile(r"$|(?i:all|overall|everyone|combined|together|Σ)\b[ a-z:]*")
_SUBTOTAL = re.compile(r"sub-? ?total|zwischensumme", re.IGNORECASE)


def says_total(label: str) -> bool:
    return bool(_SAYS_TOTAL.search(label))


def without_totals(
    sheet: Sheet, rows: list[Row], weighed: bool, may_be_total: Callable[[Row], bool] | None = None
) -> list[Row]:
    """Leave out the totals. Unless the rows are `weighed`, each counts 1 and nothing adds up."""

    def open_to_doubt(row: Row) -> bool:
        is_kept = tidy_name(_label(row)) in sheet.hints.keep
        return not is_kept and (may_be_total is None or may_be_total(row))

    totals = _subtotals(rows, open_to_doubt) if weighed else []
    first, last = rows[0], rows[-1]
    for row in filter(open_to_doubt, dict.fromkeys([last, first])):
        if weighed and row not in totals:
            apart = {row, *totals}
            others = [other.weight for other in rows if other not in apart]
            if _is_total(sheet, row, others, is_first=row is first):
                totals.append(row)
        if row is last and row not in totals and _TOTAL.fullmatch(_label(row)):
            _ask(row, "looks like a total, but is not the sum of the other rows")
    return sheet.without(rows, totals, "a total")


def _label(row: Row) -> str:
    """A row's one name, or nothing. A row of several names is no total, and gets a dash."""
    return "".join(row.names) if sum(map(bool, row.names)) < 2 else "-"


def _subtotals(rows: Sequence[Row], open_to_doubt: Callable[[Row], bool]) -> list[Row]:
    """The rows that add up the block above them. The last row may close the last block."""
    found: list[Row] = []
    labels, block_start = list(map(_label, rows)), 0
    suspects = set(filter(says_total, set(labels)))
    for index, (row, label) in enumerate(zip(rows, labels, strict=True)):
        if not index or label not in suspects or not open_to_doubt(row):
            continue
        block = rows[block_start:index]
        fits = bool(block) and sum(above.weight for above in block) == row.weight
        says_subtotal = _SUBTOTAL.search(label)
        if fits and (says_subtotal or found):
            found.append(row)
            block_start = index + 1
        elif says_subtotal:
            _ask(row, "looks like a total, but is not the sum of the rows above")
        elif fits and len(block) > 1 and row is not rows[-1]:
            _ask(row, "could be the total of the rows above")
    return found


def _is_total(sheet: Sheet, row: Row, others: list[Exact], is_first: bool) -> bool:
    label, number = _label(row), row.weight
    if len(others) < 2:
        return False
    if number != sum(others):
        if says_total(label) and number > max(others) and 4 * number > 3 * sum(others):
            _ask(row, "looks like a total, but is not the sum of the other rows")
        return False
    if says_total(label) or _MEANS_ALL.fullmatch(label):
        return True
    # In a short list, such as 100, 200, 300 or 50, 25, 15, 10, this is common by chance.
    by_chance = len(others) < (6 if is_first else 3) and not _MEANS_ALL.match(label)
    if number and not by_chance:
        _ask(row, "could be a total, since it is the sum of the other rows")
    if number and len(others) > 2:
        sheet.account.notes.append(f"{label!r} equals all the others together, and is a player.")
    return False


def _ask(row: Row, doubt: str) -> NoReturn:
    raise BadInput(
        f"{row.place} {doubt}; give {_label(row)!r} to {option('skip')} to leave it out, or to "
        f"{option('keep')} if it is a player"
    )

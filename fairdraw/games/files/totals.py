"""Rows that sum up other rows, and so must not be paid.

A row is left out if both its label and its number say that it is a total. If only one of them does,
and chance is a poor explanation, the user is asked.
"""

import re
from collections.abc import Callable, Sequence

from fairdraw.games.files.sheet import Sheet
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.games.numbers import Exact

_WORD = (
    r"(grand |sub-? ?)?total[se]?|(zwischen|gesamt)?summe|sum|(ins)?gesamt|totaal|итого|合计|合計"
)
_TOTAL = re.compile(rf"({_WORD}):?", re.IGNORECASE)
_SAYS_TOTAL = re.compile(rf"(?<![^\W_])({_WORD})(?![^\W_])", re.IGNORECASE)
# "All holders" is one, and "All Saints" only may be.
_MEANS_ALL = re.compile(r"$|(?i:all|overall|everyone|combined|together|Σ)\b[ a-z:]*")
_SUBTOTAL = re.compile(r"sub-? ?total|zwischensumme", re.IGNORECASE)


def says_total(label: str) -> bool:
    return bool(_SAYS_TOTAL.search(label))


def total_rows(
    sheet: Sheet,
    labels: Sequence[str],
    numbers: Sequence[Exact] | None,
    may_be_total: Callable[[int], bool] = lambda _: True,
) -> list[int]:
    """The rows to leave out. `numbers` is None where each row counts 1."""

    def open_to_doubt(index: int) -> bool:
        return may_be_total(index) and tidy_name(labels[index]) not in sheet.hints.keep

    if not labels:
        return []
    last = len(labels) - 1
    totals = [] if numbers is None else _subtotals(sheet, labels, numbers, open_to_doubt)
    for index in (index for index in dict.fromkeys([last, 0]) if open_to_doubt(index)):
        apart = {index, *totals}
        others = [number for row, number in enumerate(numbers or ()) if row not in apart]
        if index not in totals and numbers and _is_total(sheet, index, labels, numbers, others):
            totals.append(index)
        if index == last and index not in totals and _TOTAL.fullmatch(labels[index]):
            _ask(sheet, index, labels, "looks like a total, but is not the sum of the other rows")
    return totals


def _subtotals(
    sheet: Sheet, labels: Sequence[str], numbers: Sequence[Exact], doubt: Callable[[int], bool]
) -> list[int]:
    """Those that close a block of rows. The last row may close the last block."""
    found: list[int] = []
    suspects = set(filter(says_total, set(labels)))
    for index in range(1, len(labels)):
        if labels[index] not in suspects or not doubt(index):
            continue
        block = numbers[found[-1] + 1 if found else 0 : index]
        fits = bool(block) and sum(block) == numbers[index]
        plain = _SUBTOTAL.search(labels[index])
        if fits and (plain or found):
            found.append(index)
        elif plain:
            _ask(sheet, index, labels, "looks like a total, but is not the sum of the rows above")
        elif fits and len(block) > 1 and index < len(labels) - 1:
            _ask(sheet, index, labels, "could be the total of the rows above")
    return found


def _is_total(
    sheet: Sheet, index: int, labels: Sequence[str], numbers: Sequence[Exact], others: list[Exact]
) -> bool:
    label, number = labels[index], numbers[index]
    if len(others) < 2:
        return False
    if number != sum(others):
        if says_total(label) and number > max(others) and 4 * number > 3 * sum(others):
            _ask(sheet, index, labels, "looks like a total, but is not the sum of the other rows")
        return False
    if says_total(label) or _MEANS_ALL.fullmatch(label):
        return True
    # In a short list, such as 100, 200, 300 or 50, 25, 15, 10, this is common by chance.
    by_chance = len(others) < (3 if index else 6) and not _MEANS_ALL.match(label)
    if number and not by_chance:
        _ask(sheet, index, labels, "could be a total, since it is the sum of the other rows")
    if number and len(others) > 2:
        sheet.account.notes.append(f"{label!r} equals all the others together, and is a player.")
    return False


def _ask(sheet: Sheet, index: int, labels: Sequence[str], doubt: str) -> None:
    raise BadInput(
        f"{sheet.place(index)} {doubt}; give {labels[index]!r} to {option('skip')} to leave it "
        f"out, or to {option('keep')} if it is a player"
    )

"""Numbers as spreadsheets show them: 1,234.50, 1.234,50 €, (12), 7%.

One decimal mark holds for a whole column. A column that reads differently under the two marks, and
has no cell that rules one out, is refused.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from fairdraw.options.reading import DecimalMark
from fairdraw.sheets.grid import Typed
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.numbers import Exact, parse_number

_CURRENCY = (
    r"[A-Z]{0,2}\$|[¢£¥\u20a0-\u20c0]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł"
)
_DRESSED = re.compile(
    rf"([-+(]?) ?({_CURRENCY})? ?([-+(]?) ?([0-9.,](?:[0-9.,' /eE+-]*[0-9.])?) ?"
    rf"(%|{_CURRENCY})?([-)]?)"
)
_NAMES_CURRENCY = re.compile(_CURRENCY)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_PLAIN = str.maketrans("−–’", "--'")
_MARKS: dict[DecimalMark, str] = {"point": ".", "comma": ","}
# Groups of three, or India's groups of two before the last.
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])(?:(?:\d{3}\1)*|(?:\d\d\1)+)\d{3}")
_LONGEST = 250
_SHORT_DECIMAL = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")
FLAGS = {
    **dict.fromkeys(["0", "0.0", "0,0", "false", "no", "n", ""], 0),
    **dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "x"], 1),
}
"""What a cell of a yes-or-no column means, by its text in lower case."""
TOTAL_WORD = (
    r"(grand |sub-? ?)?total[se]?|(zwischen|gesamt)?summe|sum|(ins)?gesamt|totaal|итого|合计|合計"
)
"""A pattern for the label of a row that adds up other rows."""
MISSING = frozenset({"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "?"})
"""How programs write a missing cell in any column."""
MISSING_NUMBERS = MISSING | {
    *(".", "..", "...", "-", "--", "---", "–", "—", "\\N", "#N/A", "#NV", "#NULL!", "<NA>"),
    *("None", "none", "NONE", "Null", "na", "NAN", "n.a.", "N.A.", "nil", "missing", "Missing"),
}
"""The same among numbers. Among texts, None or - could be a category."""


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    if _SHORT_DECIMAL.fullmatch(cell):
        return True
    try:
        return bool(_readings(cell, list(_MARKS)))
    except BadInput:
        return False


def required_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of the first cell that fits only one, as 1,5 does and 1,500 does not."""
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Typed):
            match = _dressed(cell)
            fitting = [mark for mark in _MARKS if match and _plain(match[4], _MARKS[mark])]
            if len(fitting) == 1:
                return fitting[0]
    return None


def currency_of(cells: Iterable[str]) -> str | None:
    """The currency of the first cell that names one."""
    text = "\n".join(cells)
    named = _NAMES_CURRENCY.search(text) if text.strip("0123456789.,-\n") else None
    return named[0] if named else None


def read_numbers(
    cells: Sequence[str],
    place: Callable[[int], str],
    decimal: DecimalMark | None,
    point_is_usual: bool = False,
) -> list[Exact]:
    """A column's cells as exact numbers. `place` says where a cell stands, for an error.

    `point_is_usual` in a comma-separated file, where 1.234 is taken at its word.
    """
    marks = [decimal] if decimal else list(_MARKS)
    numbers: list[Exact] = []
    with_comma: dict[int, Exact] = {}
    currency = None
    for index, cell in enumerate(cells):
        try:
            if isinstance(cell, Typed) or cell.isdigit() or (marks == ["point"] and _bare(cell)):
                numbers.append(parse_number(cell if cell.isascii() else _normal(cell)))
                continue
            readings, unit = _readings(cell, marks)
            if unit and currency not in (None, unit):
                raise BadInput(f"{cell!r} is in {unit}, but an earlier value is in {currency}")
        except BadInput as error:
            raise BadInput(f"{place(index)}: {error.template}") from None
        currency, marks = unit or currency, list(readings)
        numbers.append(readings[marks[0]])
        if readings[marks[0]] != readings[marks[-1]]:
            with_comma[index] = readings["comma"]
    if marks == ["comma"]:
        return [with_comma.get(index, number) for index, number in enumerate(numbers)]
    doubtful = [index for index in with_comma if not point_is_usual or "," in cells[index]]
    if len(marks) > 1 and doubtful:
        index = doubtful[0]
        raise BadInput(
            f"{place(index)}: {cells[index]!r} is {float(numbers[index]):g} with "
            f"{option('decimal', 'point')} and {float(with_comma[index]):g} with "
            f"{option('decimal', 'comma')}; say which"
        )
    return numbers


def read_scaled(
    cells: Sequence[str],
    place: Callable[[int], str],
    decimal: DecimalMark | None,
    point_is_usual: bool = False,
) -> tuple[list[Exact], Exact]:
    """The numbers that `read_numbers` gives, as multiples of one factor, and that factor.

    Whole multiples are quick to make, where a million fractions would take seconds.
    """
    if not all(map(_SHORT_DECIMAL.fullmatch, cells)):
        return read_numbers(cells, place, decimal, point_is_usual), 1
    lengths = {len(cell) - 1 - cell.index(".") if "." in cell else 0 for cell in cells}
    # Only three digits after it let a point be a thousands separator.
    settled = point_is_usual or (lengths - {0, 3} and Typed not in set(map(type, cells)))
    point = decimal == "point" or (decimal is None and settled)
    places = max(lengths, default=0)
    if places and not point:
        return read_numbers(cells, place, decimal, point_is_usual), 1
    counts: list[Exact]
    if len(lengths) == 1:
        counts = [int(cell.replace(".", "")) for cell in cells]
    else:
        parts = (cell.partition(".") for cell in cells)
        counts = [int(whole + rest.ljust(places, "0")) for whole, _, rest in parts]
    return counts, Fraction(1, 10**places) if places else 1


def _bare(cell: str) -> bool:
    """Whether the cell has only digits, with perhaps a minus sign and a point."""
    return cell.removeprefix("-").replace(".", "", 1).isdigit()


def _normal(cell: str) -> str:
    """The cell with full-width digits and odd spaces made plain. 10² must not become 102."""
    if any(unicodedata.category(character) == "No" for character in cell):
        return cell
    return unicodedata.normalize("NFKC", cell).translate(_PLAIN)


def _dressed(cell: str) -> re.Match[str] | None:
    """The cell cut into its signs, currency, digits and percent sign, if it has that shape."""
    return _DRESSED.fullmatch(" ".join(_normal(cell[:_LONGEST]).split()).removeprefix("'"))


def _readings(cell: str, marks: Sequence[DecimalMark]) -> tuple[dict[DecimalMark, Exact], str]:
    """What the cell is under each mark that fits it, and its currency."""
    match = _dressed(cell)
    if match is None or len(cell) > _LONGEST:
        raise BadInput(f"{cell[:40]!r} is not a finite number" if cell else "the value is blank")
    outer, before, inner, digits, after, closing = match.groups("")
    sign = _SIGNS.get(outer + inner + closing)
    spellings = {mark: plain for mark in _MARKS if (plain := _plain(digits, _MARKS[mark]))}
    if sign is None or not spellings:
        raise BadInput(f"{cell!r} is not a number")
    factor = Fraction(sign, 100) if after == "%" else sign
    readings = {mark: parse_number(spellings[mark]) * factor for mark in marks if mark in spellings}
    if not readings:
        raise BadInput(f"{cell!r} does not fit the column, whose decimal mark is a {marks[0]}")
    return readings, before or after.strip("%")


def _plain(digits: str, mark: str) -> str | None:
    """The digits with no grouping and with a decimal point, or None if this mark does not fit."""
    whole, found, rest = digits.partition(mark)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if re.search("[.,' ]", whole + rest):
        return None
    return f"{whole}.{rest}" if found else whole

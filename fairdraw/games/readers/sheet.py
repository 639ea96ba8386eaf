"""Rows and columns, from delimited text or a workbook: finding the header and the data."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import multimode

from fairdraw.games.readers import headings
from fairdraw.games.readers.cells import is_number, read_scaled
from fairdraw.games.readers.grid import Typed
from fairdraw.games.readers.hints import Hints
from fairdraw_common.errors import BadInput
from fairdraw_common.games.numbers import Exact

Row = tuple[int, tuple[str, ...]]
"""A row's number in the file, and its cells."""

MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000

_HEAD = 30
"""The header is among this many first rows."""
_DELIMITERS = "\t;,|"
_NO_DELIMITER = "\x1f"
_TOTAL = re.compile(r"(grand )?totals?:?|sum(me)?:?|gesamt:?", re.IGNORECASE)
_MISSING = re.compile(r"|[-+]?(nan|inf|infinity)|n/?a|null|none|#.*|[-?]+", re.IGNORECASE)
_SPACED_EDGE = re.compile(r"[\w.-]+ [\w.-]+( [\d.eE-]+)? *")
_COMMENT = re.compile(r"#(\W|$)")


@dataclass
class Sheet:
    """The rows of a spreadsheet under their header, and the place of each."""

    header: tuple[str, ...]
    """Empty if there is none."""
    rows: list[Row]
    kind: str | None
    hints: Hints
    comma_separated: bool

    @property
    def width(self) -> int:
        return len(self.header) or max(multimode(len(cells) for _, cells in self.rows[:_HEAD]))

    def find(self, role: str) -> int | None:
        return headings.column_for(role, self.header)

    def place(self, index: int) -> str:
        return f"row {self.rows[index][0]}"

    def column(self, column: int) -> list[str]:
        cells = (cells[column] if column < len(cells) else "" for _, cells in self.rows)
        return [cell if type(cell) is Typed else cell.strip() for cell in cells]

    def numbers(self, column: int, label: Callable[[int], str]) -> tuple[list[Exact], Exact]:
        """A column as multiples of one factor, and that factor."""

        def place(index: int) -> str:
            return self.place(index) + (f" ({label(index)[:200]})" if label(index) else "")

        return read_scaled(self.column(column), place, self.hints.decimal, self.comma_separated)

    def check_width(self) -> None:
        width = self.width
        for number, cells in self.rows:
            if len(cells) > width:
                raise BadInput(
                    f"row {number} has {len(cells)} cells where {width} are expected; put quotes "
                    "round a cell that holds the separator"
                )

    def drop_total(self, labels: list[str], numbers: list[Exact]) -> None:
        """Remove a first or last row that says that it is the total, and is."""
        for index in (-1, 0):
            if len(labels) > 2 and is_total(labels[index]) and 2 * numbers[index] == sum(numbers):
                del self.rows[index], labels[index], numbers[index]


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def collect(rows: Iterable[tuple[int, list[str]]]) -> list[Row]:
    """Without empty rows, and without empty cells at the end of a row."""
    kept: list[Row] = []
    seen = 0
    for number, cells in rows:
        seen += len(cells) + 1
        if seen > MAX_CELLS or len(kept) >= MAX_ROWS:
            raise BadInput(f"the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")
        while cells and not cells[-1].strip():
            cells.pop()
        if cells and (kept or not _COMMENT.match(cells[0])):
            kept.append((number, tuple(cells)))
    return kept


def sheet_of_text(text: str, hints: Hints) -> Sheet:
    if stated := re.match(r'"?sep=([^\n"])"?\n', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        delimiter = _delimiter(text[:200_000], hints.kind)
    rows = collect(_split(text, delimiter, strict=True))
    return sheet_of_rows(rows, hints, comma_separated=delimiter in ", ")


def sheet_of_rows(rows: list[Row], hints: Hints, comma_separated: bool = False) -> Sheet:
    if not rows:
        raise BadInput("the file is empty")
    margin = min(_margin(cells) for _, cells in rows[:_HEAD])
    if margin and all(_margin(cells) >= margin for _, cells in rows):
        rows = [(number, cells[margin:]) for number, cells in rows]
    _, index, kind = _known_header(rows, hints.kind) or (0, _unknown_header(rows), hints.kind)
    header = () if index is None else tuple(cell.strip() for cell in rows[index][1])
    if index is not None:
        # Files that were joined end to end repeat their header.
        rows = [row for row in rows[index + 1 :] if row[1] != rows[index][1]]
    if not rows:
        raise BadInput("there are no rows below the header")
    return Sheet(header, rows, kind, hints, comma_separated)


def _split(text: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    if delimiter == _NO_DELIMITER:
        yield from ((number, [line.strip()]) for number, line in enumerate(lines, 1))
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            if cells and cells[0].startswith("{"):
                # {A, B} is one cell even without quotes.
                end = next((i for i, cell in enumerate(cells) if "}" in cell), 0) + 1
                cells[:end] = [delimiter.join(cells[:end])]
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise BadInput(f"row {number}: check its quotes ({error})") from None


def _delimiter(start: str, kind: str | None) -> str:
    """The one that shows a known header, or else a number at the end of the most rows."""

    def evidence(delimiter: str) -> tuple[int, int]:
        rows = collect(islice(_split(start, delimiter, strict=False), 10 * _HEAD))
        known, index, _ = _known_header(rows, kind) or (0, 0, None)
        if known:
            return known + (len(rows[index][1]) > 1), 0
        return 0, sum(len(cells) > 1 and is_number(cells[-1]) for _, cells in rows)

    lines = [line for line in start.split("\n")[:_HEAD] if line and not _COMMENT.match(line)]
    if kind == "synergy" and all(map(_SPACED_EDGE.fullmatch, lines)):
        return " "
    scores = {delimiter: evidence(delimiter) for delimiter in _NO_DELIMITER + _DELIMITERS}
    return max(scores, key=scores.__getitem__)


def _known_header(rows: list[Row], kind: str | None) -> tuple[int, int, str] | None:
    """Of the rows above the data that could be the header, the one with the most known columns."""
    best = None
    for index, (_, cells) in enumerate(rows[:_HEAD]):
        if found := headings.announced(cells, kind):
            known, layout = found
            # A title such as "Values" may stand just above the real header.
            wider = index > 0 and len(cells) > len(rows[index - 1][1])
            if best is None or known > best[0] or ((known, index - 1) == best[:2] and wider):
                best = known, index, layout
        elif best and any(map(is_number, cells)):
            break
    return best


def _unknown_header(rows: list[Row]) -> int | None:
    """The first row of several cells, if it ends in words where the next ends in a number."""
    wide = [index for index, (_, cells) in enumerate(rows[:_HEAD]) if len(cells) > 1]
    if len(wide) < 2:
        return None
    heading, below = (rows[index][1][-1].strip() for index in wide[:2])
    in_words = not re.search(r"\d", heading) and not _MISSING.fullmatch(heading)
    return wide[0] if in_words and is_number(below) else None


def _margin(cells: Sequence[str]) -> int:
    return next(index for index, cell in enumerate(cells) if cell.strip())

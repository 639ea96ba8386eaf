"""From delimited text to rows."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from fairdraw.sheets.grid import MAX_CELLS, MAX_ROWS, Grid, NumberedCells, check_limits
from fairdraw_common.errors import BadInput

DELIMITERS = "\t;,|"
NO_DELIMITER = "\x1f"
COMMENT = re.compile(r"#(\W|$)")

_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 300
_SAMPLE_COLUMNS = 2000
_BLOCK = 2**16
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
# Web of Science quotes no cell, even a title that starts with a quotation mark.
_NEVER_QUOTES = "PT\tAU\t"
# One cell of a bibliography can list thousands of authors, or of references.
csv.field_size_limit(max(csv.field_size_limit(), 2**24))


def check_lines(data: bytes) -> None:
    """Refuse too many rows by counting line ends, before their cells have taken any memory."""
    if len(data) <= MAX_ROWS:
        return
    lines = data.count(b"\n") or data.count(b"\r")
    if MAX_ROWS < lines <= 2 * MAX_ROWS:  # Some programs leave an empty line after each row.
        lines -= data.count(b"\n\n") or data.count(b"\n\r")
    check_limits(rows=lines)


def stated_delimiter(text: str) -> tuple[str | None, str]:
    """The delimiter that a first line such as sep=; states, and the text with that line emptied."""
    if stated := re.match(r'"?sep=([^\n"])"?\n', text, re.IGNORECASE):
        return stated[1], text[stated.end() - 1 :]
    return None, text


def sample(text: str, delimiter: str) -> Grid:
    """The first rows, as they would be under a delimiter that may be the wrong one."""
    rows = islice(_split(text[:_SAMPLE_CHARACTERS], delimiter, strict=False), _SAMPLE_ROWS)
    return Grid((number, cells[:_SAMPLE_COLUMNS]) for number, cells in rows)


def grid_of(text: str, delimiter: str, usable_columns: int | None = None) -> Grid:
    """All the cells of the text."""
    if len(text) > MAX_CELLS and delimiter != " ":
        # A delimiter that stands beside no other ends a cell that holds something.
        check_limits(cells=text.count(delimiter) - 2 * text.count(delimiter * 2))
    if delimiter in (NO_DELIMITER, " ") or '"' in text or "{" in text:
        return Grid(_split(text, delimiter, strict=True), usable_columns=usable_columns)
    # With no quotes, a block of equally long rows is cut in one go, four times as fast.
    grid = Grid([], usable_columns=usable_columns)
    start, first = _below_preamble(text, delimiter)
    for block in _blocks(text, start):
        rows, width = block.count("\n"), block.count(delimiter, 0, block.find("\n")) + 1
        check_limits(cells=width)
        cells = block.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
        after_last_line = cells.pop()
        all_as_wide = len(cells) == rows * (width + 1) and set(cells[width :: width + 1]) == {"\n"}
        if all_as_wide and not after_last_line:
            columns = (cells[column :: width + 1] for column in range(width))
            grid.add_columns(range(first, first + rows), [width] * rows, columns)
        else:
            grid.add_rows(_rows(io.StringIO(block), first, delimiter, strict=True))
        first += rows
    return grid


def _split(text: str, delimiter: str, strict: bool) -> Iterator[NumberedCells]:
    start, first = _below_preamble(text, delimiter)
    lines = chain.from_iterable(map(io.StringIO, _blocks(text, start)))
    if delimiter == NO_DELIMITER:
        return ((number, [_unquoted(line.strip())]) for number, line in enumerate(lines, first))
    if delimiter == "\t" and text.startswith(_NEVER_QUOTES, start):
        return enumerate((line.split("\t") for line in lines), first)
    return _rows(lines, first, delimiter, strict)


def _below_preamble(text: str, delimiter: str) -> tuple[int, int]:
    """Where the first line after any opening comments starts, and its number."""
    start, first = 0, 1
    while (end := text.find("\n", start) + 1) and _is_preamble(text[start:end], delimiter):
        start, first = end, first + 1
    return start, first


def _is_preamble(line: str, delimiter: str) -> bool:
    cell = line.partition(delimiter)[0].strip('" \n')
    return bool(COMMENT.match(cell)) or not line.replace(delimiter, "").strip()


def _blocks(text: str, start: int) -> Iterator[str]:
    """The text in pieces of whole lines. One StringIO would copy it at four bytes a character."""
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        yield text[start:end]
        start = end


def _unquoted(line: str) -> str:
    quoted = _QUOTED.fullmatch(line)
    return quoted[1].replace('""', '"') if quoted else line


def _rows(
    lines: Iterator[str], first: int, delimiter: str, strict: bool
) -> Iterator[NumberedCells]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = first
    try:
        for cells in reader:
            if cells and cells[0][:1] == "{":
                # {A, B} is one cell even without quotes.
                end = next((i for i, cell in enumerate(cells) if "}" in cell), 0) + 1
                cells[:end] = [delimiter.join(cells[:end])]
            yield number, cells
            number = reader.line_num + first
    except csv.Error as error:
        raise BadInput(f"row {number}: check its quotes ({error})") from None

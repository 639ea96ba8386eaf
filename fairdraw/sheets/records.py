"""A spreadsheet of records: a header, and the rows below it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import multimode
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fairdraw.options.reading import DecimalMark
from fairdraw.sheets import delimited
from fairdraw.sheets.columns import Headings
from fairdraw.sheets.frame import frame_grid, is_frame
from fairdraw.sheets.grid import Grid
from fairdraw.sheets.header import delimiter_of, header_row, lacks_first_heading
from fairdraw.sheets.numbers import is_number, read_numbers
from fairdraw.sheets.text import content, decode, encoding_of, read_as
from fairdraw.sheets.workbook import is_workbook, workbook_grid
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import at

_PLAIN_NUMBER = r"-?(?:[0-9]{1,30}(?:\.[0-9]{1,400})?(?:[eE](?:[-+]?[0-9]{1,2}|-[0-9]{3}))?)"
_PLAIN_COLUMN = re.compile(rf"(?:{_PLAIN_NUMBER}\n)*+")
# The point in 1.234 could part the thousands. Any other point is a decimal mark.
_DECIMAL_POINT = re.compile(r"[.](?![0-9]{3}\n)|^-?0[.]", re.MULTILINE)


@dataclass(frozen=True)
class Records:
    """The rows below a header. Every error names the file and the row."""

    name: str
    """What errors call the source: its path, unless the caller named it."""
    header: tuple[str, ...]
    _grid: Grid
    decimal: DecimalMark | None = None
    """The decimal mark of every column. With None, each column's cells must settle its own."""
    encoding: str | None = None
    """The encoding that was taken, if the source is text."""
    above_header: str = ""
    """The first cell of whatever was left out above the header."""
    _comma_separated: bool = False

    def __len__(self) -> int:
        return len(self._grid)

    @cached_property
    def headings(self) -> Headings:
        return Headings(self.header)

    def find(self, heading: str) -> int:
        """The column with this heading, in any case and with any spacing or underscores."""
        with at(self.name):
            return self.headings.find(heading)

    def lookup(self, heading: str) -> int | None:
        """The column that `find` gives, or None if there is none."""
        with at(self.name):
            return self.headings.lookup(heading)

    def place(self, index: int) -> str:
        """Where a record stands in the file, as "row 17"."""
        return self._grid.place(index)

    @property
    def row_numbers(self) -> Sequence[int]:
        """Each record's number in the file."""
        return self._grid.numbers

    def column(self, column: int) -> list[str]:
        """A cell for each record, with no padding. A missing one is empty."""
        with at(self.name):
            return list(self._grid.values(column))

    def glance(self, column: int) -> Sequence[str]:
        """A column that no result depends on, so that a workbook's error in it does no harm."""
        return self._grid.cells(column)

    def select(self, indices: Sequence[int]) -> Self:
        """Only these records, each still known by its place in the file."""
        return replace(self, _grid=self._grid.select(indices))

    def check_whole_rows(self) -> None:
        """Refuse a row with fewer cells than most, since its later cells may have moved left."""
        if self.encoding is None:  # Only in text does a cell's place depend on those before it.
            return
        usual = min(len(self.header), max(multimode(self._grid.widths)))
        for index, width in enumerate(self._grid.widths):
            # A row of one cell is a remark, such as the source of the data.
            if 1 < width < usual:
                raise BadInput(
                    f"{self.name}: {self.place(index)} has {width} cells where {usual} are "
                    "expected, so some may stand under the wrong heading; put an empty cell, with "
                    "its separator, where one is missing"
                )

    def floats(
        self, column: int, blank: float | None = None, missing: Collection[str] = ()
    ) -> NDArray[np.float64]:
        """A column as numbers. An empty cell is refused, unless `blank` says what it stands for.

        With `blank`, a cell that is spelled as one of `missing` counts as empty.
        """
        cells = self.column(column)
        rows = [
            i for i, cell in enumerate(cells) if blank is None or (cell and cell not in missing)
        ]
        cells = [cells[index] for index in rows]
        numbers = np.full(len(self), blank or 0.0)
        if self._is_plain(cells):
            numbers[rows] = list(map(float, cells))
            return numbers

        def place(index: int) -> str:
            return f"{self.name}: {self.place(rows[index])}, column {self.header[column]!r}"

        exact = read_numbers(cells, place, self.decimal, self._comma_separated)
        numbers[rows] = list(map(float, exact))
        return numbers

    def _is_plain(self, cells: list[str]) -> bool:
        """Whether Python's own reading, which is far quicker, is the only one."""
        text = "\n".join(cells) + "\n"
        if text.count("\n") != len(cells) or not _PLAIN_COLUMN.fullmatch(text):
            return False
        if "." not in text:
            return True
        if self.decimal:
            return self.decimal == "point"
        return self._comma_separated or bool(_DECIMAL_POINT.search(text))


def read_records(
    source: Any,
    *,
    name: str | None = None,
    heading: str | None = None,
    usable_columns: int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> Records:
    """The records of a file or a pandas DataFrame.

    Only what stands above the header, repeats of the header and empty rows are left out. A
    `heading` that the header must hold tells it from a title, or from a second row of headings.
    A file with far more than `usable_columns` is refused before its rows are read.
    """
    name = name or ("the DataFrame" if is_frame(source) else str(source))
    with at(name):
        if is_frame(source):
            return Records(name, *_of_frame(source), decimal)
        data = content(Path(source))
        if is_workbook(data):
            _, grid = workbook_grid(
                data, sheet, lambda row: heading and Headings(row).matching(heading), usable_columns
            )
            return replace(_below_header(name, grid, heading), decimal=decimal)
        delimited.check_lines(data)
        encoding = encoding or encoding_of(data)
        delimiter, text = delimited.stated_delimiter(decode(data, encoding))
        del data  # A large file would be held three times over.
        with read_as(encoding):
            delimiter = delimiter or delimiter_of(text)
            grid = delimited.grid_of(text, delimiter, usable_columns)
            records = _below_header(name, grid, heading)
        return replace(
            records, decimal=decimal, encoding=encoding, _comma_separated=delimiter == ","
        )


def _of_frame(frame: Any) -> tuple[tuple[str, ...], Grid]:
    grid, has_header = frame_grid(frame)
    if not has_header or not grid:
        raise BadInput("its columns have no names")
    header = grid.row(0)
    grid.remove([0])
    _check_below(header, grid)
    return header, grid


def _below_header(name: str, grid: Grid, heading: str | None) -> Records:
    if not grid:
        raise BadInput("the file is empty")
    grid.drop_margin()
    index = header_row(grid, heading)
    header = grid.row(index)
    if all(map(is_number, header)):
        raise BadInput(f"{grid.place(index)} holds only numbers; put a header above it")
    has_row_names = lacks_first_heading(grid, index)
    above = next(filter(None, grid.row(0))) if index else ""
    grid.remove([*range(index), *grid.find(header)])
    header = ("", *header) if has_row_names else header
    _check_below(header, grid)
    return Records(name, header, grid, above_header=above)


def _check_below(header: tuple[str, ...], grid: Grid) -> None:
    if not grid:
        raise BadInput("there are no rows below the header")
    grid.check_width(len(header))

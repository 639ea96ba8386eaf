"""A spreadsheet of data that is no game: a header, and records below it."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from statistics import multimode

import numpy as np
from numpy.typing import NDArray

from fairdraw.options.reading import DecimalMark
from fairdraw.sheets import delimited
from fairdraw.sheets.grid import Grid
from fairdraw.sheets.numbers import is_number, read_numbers
from fairdraw.sheets.text import decode
from fairdraw.sheets.unpacking import content, is_workbook
from fairdraw.sheets.workbook import workbook_grid
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import at

_HEAD = 30
_PLAIN = r"-?(?:[0-9]{1,30}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,2})?)"
_PLAIN_COLUMN = re.compile(rf"(?:{_PLAIN}\n)*+")
# Only such a cell can be read with either mark, as 1.234 can.
_SETTLES_THE_MARK = re.compile(r"[.](?![0-9]{3}\n)|^-?0[.]", re.MULTILINE)


@dataclass(frozen=True)
class Records:
    """The rows below a header. Every error names the file and the row."""

    path: str
    header: tuple[str, ...]
    _grid: Grid
    _decimal: DecimalMark | None
    _comma_separated: bool

    def __len__(self) -> int:
        return len(self._grid)

    def place(self, index: int) -> str:
        """Where a record stands in the file, as "row 17"."""
        return self._grid.place(index)

    def column(self, column: int) -> list[str]:
        """A cell for each record, with no padding. A missing one is empty."""
        with at(self.path):
            return list(self._grid.values(column))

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
            return f"{self.path}: {self.place(rows[index])}, column {self.header[column]!r}"

        exact = read_numbers(cells, place, self._decimal, self._comma_separated)
        numbers[rows] = list(map(float, exact))
        return numbers

    def _is_plain(self, cells: list[str]) -> bool:
        """Whether Python's own reading, which is far quicker, is the only one."""
        text = "\n".join(cells) + "\n"
        if text.count("\n") != len(cells) or not _PLAIN_COLUMN.fullmatch(text):
            return False
        if "." not in text or self._decimal:
            return "." not in text or self._decimal == "point"
        return self._comma_separated or bool(_SETTLES_THE_MARK.search(text))


def read_records(
    path: str | Path,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> Records:
    """Only titles above the header, repeats of the header and empty rows are left out."""
    with at(str(path)):
        data, delimiter = content(Path(path)), None
        if is_workbook(data):
            _, grid = workbook_grid(data, sheet)
        else:
            delimiter, text = delimited.stated_delimiter(decode(data, encoding))
            delimiter = delimiter or _delimiter(text)
            grid = delimited.grid_of(text, delimiter)
        if not grid:
            raise BadInput("the file is empty")
        grid.drop_margin()
        index = _header(grid)
        header = grid.row(index)
        if all(map(is_number, header)):
            raise BadInput(f"{grid.place(index)} holds only numbers; put a header above it")
        grid.remove([*range(index), *grid.find(header)])
        if not grid:
            raise BadInput("there are no rows below the header")
        grid.check_width(len(header))
    return Records(str(path), header, grid, decimal, delimiter == ",")


def _delimiter(text: str) -> str:
    """The one that cuts the most rows into as many cells as the header."""

    def evidence(delimiter: str) -> int:
        if not (grid := delimited.sample(text, delimiter)):
            return 0
        widths = list(map(len, grid.head(len(grid))))[_header(grid) :]
        return sum(1 < width <= widths[0] for width in widths)

    best = max(delimited.DELIMITERS, key=evidence)
    return best if evidence(best) > 1 else ","


def _header(grid: Grid) -> int:
    """The first row that is as wide as most, unless an empty row parts it from another in words."""
    head = grid.head(_HEAD)
    width = max(multimode(map(len, head)))
    wide = [index for index, cells in enumerate(head) if len(cells) >= width]
    for index, below in pairwise(wide):
        parted = grid.numbers[below] > grid.numbers[index] + 1
        numbers_follow = any(is_number(cell) for cells in head[below + 1 :] for cell in cells)
        if not (parted and numbers_follow and all(head[below])) or any(map(is_number, head[below])):
            return index
    return wide[-1]

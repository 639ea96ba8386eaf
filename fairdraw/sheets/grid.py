"""Cells, kept column by column: a million rows as tuples would take twice the memory."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice, zip_longest
from typing import Self

from fairdraw_common.errors import BadInput

NumberedCells = tuple[int, Sequence[str]]
"""A row's number in the file, and its cells."""

HEAD = 30
"""A header is among this many first rows."""
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000
_BATCH = 256


class Marked(str):
    """A cell of which more is known than its text. It has no padding."""

    __slots__ = ()

    def strip(self, _: str | None = None, /) -> Self:
        return self


class Typed(Marked):
    """A number that was stored as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


class Broken(Marked):
    """A workbook's cell that has no value. The text says why, should its column be needed."""

    __slots__ = ()


class Grid:
    """The rows that hold something, and where each stands in the file."""

    def __init__(
        self,
        rows: Iterable[NumberedCells],
        may_be_broken: bool = False,
        usable_columns: int | None = None,
    ) -> None:
        self._may_be_broken, self._usable_columns = may_be_broken, usable_columns
        self.columns: list[list[str]] = []
        self.numbers = array("I")
        """Each row's number in the file."""
        self.widths = array("I")
        """How many cells each row was written with, empty ones included."""
        self._seen = 0
        self.add_rows(rows)

    def __len__(self) -> int:
        return len(self.numbers)

    def row(self, index: int) -> tuple[str, ...]:
        """A row's cells, without the empty ones at its end."""
        cells = [column[index] for column in self.columns]
        while cells and not cells[-1]:
            cells.pop()
        return tuple(cells)

    def head(self, rows: int) -> list[tuple[str, ...]]:
        """The first rows."""
        return [self.row(index) for index in range(min(rows, len(self)))]

    def cells(self, column: int) -> list[str]:
        """A column, to look at but not to change."""
        return self.columns[column] if column < len(self.columns) else [""] * len(self)

    def values(self, column: int) -> list[str]:
        """A column that the result depends on, so that a `Broken` cell in it is refused."""
        cells = self.cells(column)
        if self._may_be_broken and Broken in set(map(type, cells)):
            index = next(index for index, cell in enumerate(cells) if isinstance(cell, Broken))
            raise BadInput(f"{self.place(index)} {cells[index]}")
        return cells

    def place(self, index: int) -> str:
        return f"row {self.numbers[index]}"

    def find(self, cells: Sequence[str]) -> Iterator[int]:
        """The rows that hold just these cells."""
        column, first = next((i, cell) for i, cell in enumerate(cells) if cell)
        starts = (index for index, cell in enumerate(self.cells(column)) if cell == first)
        return (index for index in starts if self.row(index) == cells)

    def select(self, indices: Sequence[int]) -> "Grid":
        """A new grid of only these rows."""
        part = Grid([], self._may_be_broken)
        part.columns = [[column[index] for index in indices] for column in self.columns]
        part.numbers.extend(self.numbers[index] for index in indices)
        part.widths.extend(self.widths[index] for index in indices)
        return part

    def remove(self, indices: Iterable[int]) -> None:
        dropped = sorted(set(indices), reverse=True)
        if len(dropped) < _BATCH:
            for index in dropped:
                del self.numbers[index], self.widths[index]
                for column in self.columns:
                    del column[index]
            return
        kept = bytearray([1]) * len(self)
        for index in dropped:
            kept[index] = 0
        self.numbers = array("I", compress(self.numbers, kept))
        self.widths = array("I", compress(self.widths, kept))
        for column in self.columns:
            column[:] = compress(column, kept)

    def drop_margin(self) -> None:
        """Remove the empty columns to the left of everything."""
        margin = next((i for i, cells in enumerate(self.columns) if any(cells)), len(self.columns))
        if margin:
            del self.columns[:margin]
            self.widths = array("I", (width - margin for width in self.widths))

    def check_width(self, width: int) -> None:
        """Refuse a row that holds anything beyond this many columns."""
        extra = zip(*self.columns[width:], strict=True)
        index = next(compress(range(len(self)), map(any, extra)), None)
        if index is not None:
            raise BadInput(
                f"{self.place(index)} has {len(self.row(index))} cells where {width} are expected; "
                "put quotes round a cell that holds the separator"
            )

    def add_rows(self, rows: Iterable[NumberedCells]) -> None:
        remaining = iter(rows)
        size = 1  # The first row alone may show that the file is too wide.
        while batch := list(islice(remaining, size)):
            size = _BATCH
            numbers, cells = zip(*batch, strict=True)
            widths = list(map(len, cells))
            check_limits(cells=len(cells) * max(widths))
            self.add_columns(numbers, widths, zip_longest(*cells, fillvalue=""))

    def add_columns(
        self, numbers: Sequence[int], widths: Sequence[int], padded: Iterable[Sequence[str]]
    ) -> None:
        """Add some rows, given column by column. Those that hold nothing are left out."""
        self._seen += len(numbers)
        check_limits(cells=self._seen)
        columns = list(map(_stripped, padded))
        while columns and not any(columns[-1]):
            columns.pop()
        check_columns(len(columns), self._usable_columns)
        if not any(map(all, columns)):
            filled = list(map(any, zip(*columns, strict=True)))
            numbers, widths = tuple(compress(numbers, filled)), tuple(compress(widths, filled))
            columns = [list(compress(cells, filled)) for cells in columns]
        before = len(self)
        self.numbers.extend(numbers)
        self.widths.extend(widths)
        check_limits(rows=len(self), cells=len(self) * max(len(columns), len(self.columns)))
        self.columns += [[""] * before for _ in columns[len(self.columns) :]]
        for column, cells in zip_longest(self.columns, columns, fillvalue=[""] * len(numbers)):
            column.extend(cells)


def _stripped(cells: Sequence[str]) -> Sequence[str]:
    text = "".join(cells)
    has_spaces = text.split(maxsplit=1) != [text]
    return [cell.strip() for cell in cells] if has_spaces else cells


def check_columns(columns: int, usable: int | None) -> None:
    """Refuse far more columns than the reader can use. It may yet leave out a good many."""
    if usable is not None and columns > 2 * usable:
        raise BadInput(f"it has {columns:,} columns, and at most {usable:,} can be used")


def check_limits(*, rows: int = 0, cells: int = 0) -> None:
    """Refuse a spreadsheet that is known to have at least this much."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise BadInput(f"the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")

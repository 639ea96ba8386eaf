"""Cells, kept column by column: a million rows as tuples would take twice the memory."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice, zip_longest
from typing import Self

from fairdraw_common.errors import BadInput

Row = tuple[int, Sequence[str]]
"""A row's number in the file, and its cells."""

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

    def __init__(self, rows: Iterable[Row], may_be_broken: bool = False) -> None:
        self._may_be_broken = may_be_broken
        self.columns: list[list[str]] = []
        self.numbers = array("I")
        self._seen = 0
        self.add_rows(rows)

    def __len__(self) -> int:
        return len(self.numbers)

    def row(self, index: int) -> tuple[str, ...]:
        """Without the empty cells at its end."""
        cells = [column[index] for column in self.columns]
        while cells and not cells[-1]:
            cells.pop()
        return tuple(cells)

    def head(self, rows: int) -> list[tuple[str, ...]]:
        return [self.row(index) for index in range(min(rows, len(self)))]

    def cells(self, column: int) -> list[str]:
        """A column, to look at but not to change."""
        return self.columns[column] if column < len(self.columns) else [""] * len(self)

    def values(self, column: int) -> list[str]:
        """A column that the result depends on. It loses any rows that are removed later."""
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

    def remove(self, indices: Iterable[int]) -> None:
        dropped = sorted(set(indices), reverse=True)
        if len(dropped) < _BATCH:
            for index in dropped:
                del self.numbers[index]
                for column in self.columns:
                    del column[index]
            return
        kept = bytearray([1]) * len(self)
        for index in dropped:
            kept[index] = 0
        self.numbers = array("I", compress(self.numbers, kept))
        for column in self.columns:
            column[:] = compress(column, kept)

    def drop_margin(self) -> None:
        while self.columns and not any(self.columns[0]):
            del self.columns[0]

    def check_width(self, width: int) -> None:
        extra = zip(*self.columns[width:], strict=True)
        for index in compress(range(len(self)), map(any, extra)):
            raise BadInput(
                f"{self.place(index)} has {len(self.row(index))} cells where {width} are expected; "
                "put quotes round a cell that holds the separator"
            )

    def add_rows(self, rows: Iterable[Row]) -> None:
        remaining = iter(rows)
        while batch := list(islice(remaining, _BATCH)):
            numbers, cells = zip(*batch, strict=True)
            _check_limits(0, len(cells) * max(map(len, cells)))
            self.add_columns(numbers, zip_longest(*cells, fillvalue=""))

    def add_columns(self, numbers: Sequence[int], padded: Iterable[Sequence[str]]) -> None:
        self._seen += len(numbers)
        _check_limits(0, self._seen)
        columns = list(map(_stripped, padded))
        while columns and not any(columns[-1]):
            columns.pop()
        if not any(map(all, columns)):
            filled = list(map(any, zip(*columns, strict=True)))
            numbers = tuple(compress(numbers, filled))
            columns = [list(compress(cells, filled)) for cells in columns]
        before = len(self)
        self.numbers.extend(numbers)
        _check_limits(len(self), len(self) * max(len(columns), len(self.columns)))
        self.columns += [[""] * before for _ in columns[len(self.columns) :]]
        for column, cells in zip_longest(self.columns, columns, fillvalue=[""] * len(numbers)):
            column.extend(cells)


def _stripped(cells: Sequence[str]) -> Sequence[str]:
    text = "".join(cells)
    has_spaces = text.split(maxsplit=1) != [text]
    return [cell.strip() for cell in cells] if has_spaces else cells


def _check_limits(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise BadInput(f"the limits are {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")

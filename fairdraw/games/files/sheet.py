"""The data of a spreadsheet under its header.

A reader gets a column's cells only by saying what it uses them for, and drops a row only by saying
why. So the account of what was read cannot fall behind what the readers do.

Readers of names work on `Row`s. A table, which can have a million rows, is read column by column.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from statistics import multimode

from fairdraw.games.files import headings
from fairdraw.games.files.account import Account
from fairdraw.options.reading import Hints
from fairdraw.sheets.columns import Headings
from fairdraw.sheets.grid import HEAD, Grid
from fairdraw.sheets.numbers import read_scaled
from fairdraw_common.errors import BadInput
from fairdraw_common.games.numbers import Exact


@dataclass(slots=True, eq=False)
class Row:
    """A row of names, with what a reader has so far made of it."""

    number: int
    """Its number in the file."""
    label: str
    """Its first cell of names, as that was written."""
    names: list[str]
    weight: Exact = 1
    converted: bool | None = None
    """For a path, what its last step says of that."""

    @property
    def place(self) -> str:
        return f"row {self.number}"


@dataclass
class Sheet:
    """Rows and columns, the user's hints, and the account of what is made of them."""

    header: tuple[str, ...]
    """Empty if there is none."""
    grid: Grid
    kind: str | None
    hints: Hints
    comma_separated: bool
    account: Account
    _used: set[int] = field(default_factory=set)

    @cached_property
    def headings(self) -> Headings:
        return Headings(self.header)

    @cached_property
    def width(self) -> int:
        return len(self.header) or max(multimode(map(len, self.grid.head(HEAD))))

    def headed(self, role: str, ranks: int | None = None) -> list[int]:
        """The columns whose headings announce this role, of those that `headings.py` knows."""
        return headings.columns_for(role, self.header, ranks)

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def title(self, column: int) -> str | int:
        """What a user would call the column."""
        heading = self.heading(column)
        return heading if heading and len(self.headings.matching(heading)) == 1 else column + 1

    def place(self, index: int) -> str:
        return self.grid.place(index)

    def sample(self, column: int) -> list[str]:
        """Some cells that are not empty, to judge what a column is."""
        return list(islice(filter(None, self.grid.cells(column)), 64))

    def use(self, column: int, role: str) -> list[str]:
        """A column's cells. The role is "members", "value", or a word for what else it gives."""
        if role == "value":
            self.account.value = self.title(column)
        elif role != "members":
            self.account.other_columns[role] = self.title(column)
        elif column not in self._used:
            self.account.members.append(self.title(column))
        self._used.add(column)
        return list(self.grid.values(column))

    def rows(self, labels: Iterable[str], groups: Iterable[list[str]]) -> list[Row]:
        """A `Row` for each row that is left, from its label and its names."""
        return [Row(*parts) for parts in zip(self.grid.numbers, labels, groups, strict=True)]

    def numbers(self, cells: list[str], label: Callable[[int], str]) -> tuple[list[Exact], Exact]:
        """A column's cells as multiples of one factor, and that factor."""

        def place(index: int) -> str:
            return self.place(index) + (f" ({label(index)[:200]})" if label(index) else "")

        return read_scaled(cells, place, self.hints.decimal, self.comma_separated)

    def weigh(self, rows: Sequence[Row], cells: list[str]) -> None:
        """Give each row that is left its weight, from its cell."""
        counts, factor = self.numbers(cells, lambda index: rows[index].label)
        for row, count in zip(rows, counts, strict=True):
            row.weight = count * factor

    def leave_out(self, indices: Iterable[int], why: str) -> None:
        """Drop these rows, and account for them. Columns that were taken earlier keep them."""
        if not (dropped := sorted(indices)):
            return
        self.account.leave_out((self.grid.numbers[index] for index in dropped), why)
        self.grid.remove(dropped)
        if not self.grid:
            raise BadInput(f"there are no rows but those that are left out ({why})")

    def without(self, rows: Sequence[Row], unwanted: Iterable[Row], why: str) -> list[Row]:
        """Leave out some of the rows that are left, and return the rest."""
        dropped = set(unwanted)
        self.leave_out((index for index, row in enumerate(rows) if row in dropped), why)
        return [row for row in rows if row not in dropped]

    def release(self) -> None:
        """Free the columns that were used, which in a large table are most of the memory."""
        for column in self._used.intersection(range(len(self.grid.columns))):
            self.grid.columns[column].clear()

    def close_account(self) -> None:
        """Record how many rows were read, and which columns were not."""
        self.account.rows = len(self.grid)
        self.account.unused_columns = [
            self.title(column)
            for column, cells in enumerate(self.grid.columns)
            if column not in self._used and any(cells)
        ]

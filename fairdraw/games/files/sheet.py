"""The data of a spreadsheet under its header.

A reader gets a column's cells only by saying what it uses them for, and drops a row only by saying
why. So the account of what was read cannot fall behind what the readers do.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from statistics import multimode
from typing import Any

from fairdraw.games.files import headings
from fairdraw.games.files.account import Account
from fairdraw.options.reading import Hints
from fairdraw.sheets.grid import Grid
from fairdraw.sheets.numbers import read_scaled
from fairdraw_common.errors import BadInput
from fairdraw_common.games.numbers import Exact

HEAD = 30
"""The header is among this many first rows."""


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
    def width(self) -> int:
        return len(self.header) or max(multimode(map(len, self.grid.head(HEAD))))

    def headed(self, role: str, ranks: int | None = None) -> list[int]:
        return headings.columns_for(role, self.header, ranks)

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def title(self, column: int) -> str | int:
        """What a user would call the column."""
        heading = self.heading(column)
        return heading if heading and self.header.count(heading) == 1 else column + 1

    def place(self, index: int) -> str:
        return self.grid.place(index)

    def glance(self, column: int) -> list[str]:
        """Some cells that are not empty, to judge what a column is."""
        return list(islice(filter(None, self.grid.cells(column)), 64))

    def use(self, column: int, role: str) -> list[str]:
        """A column's cells. The role is "members", "value", or a word for what else it gives."""
        if role == "members":
            self.account.members.append(self.title(column))
        elif role == "value":
            self.account.value = self.title(column)
        else:
            self.account.other_columns[role] = self.title(column)
        self._used.add(column)
        return self.grid.values(column)

    def numbers(self, cells: list[str], label: Callable[[int], str]) -> tuple[list[Exact], Exact]:
        """A column's cells as multiples of one factor, and that factor."""

        def place(index: int) -> str:
            return self.place(index) + (f" ({label(index)[:200]})" if label(index) else "")

        return read_scaled(cells, place, self.hints.decimal, self.comma_separated)

    def amounts(self, cells: list[str], labels: Sequence[str]) -> list[Exact]:
        counts, times = self.numbers(cells, labels.__getitem__)
        return counts if times == 1 else [count * times for count in counts]

    def leave_out(self, indices: Collection[int], why: str, *taken: list[Any]) -> None:
        """Drop rows, here and from the lists that were `taken` from them."""
        if not (dropped := set(indices)):
            return
        self.account.leave_out((self.grid.numbers[index] for index in sorted(dropped)), why)
        self.grid.remove(dropped)
        if not self.grid:
            raise BadInput(f"there are no rows but those that are left out ({why})")
        own = set(map(id, self.grid.columns))
        for items in (items for items in taken if id(items) not in own):
            items[:] = [item for index, item in enumerate(items) if index not in dropped]

    def release(self) -> None:
        """Free the columns that were used, which in a large table are most of the memory."""
        for column in self._used.intersection(range(len(self.grid.columns))):
            self.grid.columns[column].clear()

    def close_account(self) -> None:
        self.account.rows = len(self.grid)
        self.account.unused_columns = [
            self.title(column)
            for column, cells in enumerate(self.grid.columns)
            if column not in self._used and any(cells)
        ]

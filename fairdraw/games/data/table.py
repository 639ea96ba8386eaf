"""One spreadsheet of data: which columns it has, and its cells as numbers or as text."""

import difflib
import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.rows import Floats, Rows
from fairdraw.sheets.numbers import is_number
from fairdraw.sheets.records import Records
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.games.kinds.data import Columns
from fairdraw_common.names import listed, lookalike_key

MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "?")
_ROW_NUMBERS = re.compile(r"|Unnamed: \d+")
_CELLS_TO_JUDGE_BY = 200


def _key(heading: str) -> str:
    return lookalike_key(heading).replace("_", "") or heading


@dataclass
class Table:
    """Finds a column whatever its place, case, spacing and underscores."""

    records: Records
    notes: list[str] = field(default_factory=list)
    """What was left out of the rows that were taken."""

    @cached_property
    def headings(self) -> list[str]:
        return [tidy_name(" ".join(heading.split())) for heading in self.records.header]

    @cached_property
    def _keys(self) -> list[str]:
        return list(map(_key, self.headings))

    def find(self, name: str) -> int:
        path, wanted = self.records.name, _key(name)
        found = [index for index, heading in enumerate(self.headings) if heading == name]
        found = found or [index for index, key in enumerate(self._keys) if key == wanted]
        if len(found) > 1:
            raise BadInput(f"{path}: {len(found)} columns are headed {name!r}")
        if not found:
            close = difflib.get_close_matches(name, self.headings, n=1)
            has = f"the nearest is {close[0]!r}" if close else f"it has {listed(self.headings)}"
            raise BadInput(f"{path}: there is no column {name!r}; {has}")
        return found[0]

    def columns(self, target: str, text: Collection[str], owner: str | None) -> Columns:
        """Each named column but the owner's. It holds numbers if most of its cells do."""
        as_text = set(map(self.find, text))
        numbers: list[str] = []
        texts: list[str] = []
        for index, name in enumerate(self.headings):
            if not _ROW_NUMBERS.fullmatch(name) and self._keys[index] != _key(owner or ""):
                self.find(name)
                numeric = index not in as_text and self._mostly_numbers(index)
                (numbers if numeric else texts).append(name)
        target = self.headings[self.find(target)]
        with at(self.records.name):
            return Columns(target, tuple(sorted(numbers)), tuple(sorted(texts)))

    def rows(self, columns: Columns) -> Rows:
        return self._split(columns, {"": list(range(len(self.records)))})[""]

    def rows_by_owner(self, columns: Columns, owner: str) -> dict[str, Rows]:
        places: dict[str, list[int]] = {}
        for index, cell in enumerate(self.records.column(self.find(owner))):
            if not cell:
                raise BadInput(f"{self.records.name}: {self.records.place(index)} has no owner")
            places.setdefault(tidy_name(cell), []).append(index)
        return self._split(columns, places)

    def unused(self, columns: Columns, owner: str | None) -> list[str]:
        used = {_key(name) for name in (*columns.numbers, *columns.texts, owner or "")}
        named = (name for name in self.headings if not _ROW_NUMBERS.fullmatch(name))
        return [name for name in named if _key(name) not in used]

    def _split(self, columns: Columns, places: dict[str, list[int]]) -> dict[str, Rows]:
        path = self.records.name
        numbers = np.empty((len(self.records), len(columns.numbers)))
        texts = np.empty((len(self.records), len(columns.texts)), object)
        for index, name in enumerate(columns.numbers):
            numbers[:, index] = self._numbers(self.find(name))
        for index, name in enumerate(columns.texts):
            texts[:, index] = self._texts(self.find(name))
        labelled: NDArray[np.bool_] = np.array(self._cells(self.find(columns.target)), bool)
        if left_out := np.flatnonzero(~labelled).tolist():
            self.notes.append(
                f"{path}: left out {len(left_out):,} of its rows for having no {columns.target!r}, "
                f"the first being {self.records.place(left_out[0])}."
            )
        split = {}
        for name, indices in places.items():
            kept = np.array(indices)[labelled[indices]]
            if not len(kept):
                whose = f" of {name!r}" if name else ""
                raise BadInput(f"{path}: no row{whose} has a value for {columns.target!r}")
            split[name] = Rows.sorted(path, columns, numbers[kept], texts[kept])
        return split

    def _texts(self, column: int) -> list[str]:
        """Owners write Male or male, and a spreadsheet turns true into TRUE."""
        cells = self._cells(column)
        meant = {cell: " ".join(map(lookalike_key, cell.split())) for cell in sorted(set(cells))}
        first: dict[str, str] = {}
        if twins := [cell for cell, text in meant.items() if first.setdefault(text, cell) != cell]:
            self.notes.append(
                f"{self.records.name}: in {self.headings[column]!r}, took "
                f"{first[meant[twins[0]]][:40]!r} and {twins[0][:40]!r} as one."
            )
        return [meant[cell] for cell in cells]

    def _cells(self, column: int) -> list[str]:
        return ["" if cell in MISSING else cell for cell in self.records.column(column)]

    def _numbers(self, column: int) -> Floats:
        try:
            return self.records.floats(column, blank=math.nan, missing=MISSING)
        except BadInput as error:
            if all(is_number(cell) for cell in set(self._cells(column)) if cell):
                raise
            as_text = option("text", self.headings[column])
            raise BadInput(f"{error.template}. If the column holds text, give {as_text}") from None

    def _mostly_numbers(self, column: int) -> bool:
        # Sorted, so that the order of the rows does not matter.
        cells = sorted(filter(None, self._cells(column)))
        sample = cells[:: 1 + len(cells) // _CELLS_TO_JUDGE_BY]
        return 2 * sum(map(is_number, sample)) > len(sample)

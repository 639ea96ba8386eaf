"""One column of a data game, in every file, and the values in it that stand apart."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.rows import Data
from fairdraw_common.games.algorithms.arithmetic import Floats

_REPEATED_DIGITS = [int(digit * length) for digit in "789" for length in range(2, 10)]
CODES_FOR_MISSING = [-1, -9] + [
    sign * code
    for sign in (1, -1)
    for code in (*_REPEATED_DIGITS, 98, 997, 998, 9997, 9998, 99.9, 999.9, 9999.9)
]
"""Surveys and instruments write 99, 888, -999 or 999.9 where they have no value."""


@dataclass
class Column:
    """One column, in every file."""

    name: str
    data: Data
    holds_classes: bool

    @property
    def is_target(self) -> bool:
        return self.name == self.data.columns.target

    @property
    def holds_numbers(self) -> bool:
        return self.name in self.data.columns.numbers

    @property
    def drop(self) -> tuple[str, str] | None:
        return None if self.is_target else ("--drop", self.name)

    @cached_property
    def test(self) -> NDArray[Any]:
        return self.data.test.column(self.name)

    @cached_property
    def pooled(self) -> NDArray[Any]:
        return pooled_cells(self.data, self.name)

    @cached_property
    def test_counts(self) -> Counter[Any]:
        return Counter(self.test[~is_blank(self.test)].tolist())

    @cached_property
    def outliers(self) -> list[float]:
        return _outliers(self.pooled[~np.isnan(self.pooled)], self.test)

    @cached_property
    def test_measured(self) -> Floats:
        return self.measured(self.test)

    def measured(self, cells: Floats) -> Floats:
        """The cells that show a unit. Zero is zero in any, and an outlier is reported apart."""
        known = cells[np.abs(cells) > 0]
        return known[~np.isin(known, self.outliers)] if self.outliers else known


def is_blank(cells: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(cells == "" if cells.dtype == object else np.isnan(cells))


def pooled_cells(data: Data, name: str) -> NDArray[Any]:
    """A column's cells in the test rows, and then in each owner's."""
    return np.concatenate([rows.column(name) for rows in (data.test, *data.owners.values())])


def _outliers(known: Floats, test: Floats) -> list[float]:
    """The values that stand so far from the rest that they are more likely codes or slips."""
    values, counts = np.unique(known, return_counts=True)
    is_code = np.isin(values, CODES_FOR_MISSING) | ((values == 0) & (test != 0).all())
    ordinary = np.flatnonzero(~is_code)
    found = []
    for index in {*np.flatnonzero(is_code), *ordinary[:1], *ordinary[-1:]}:
        value, count, rest = values[index], counts[index], values[ordinary[ordinary != index]]
        if len(rest) < 2:
            continue
        gap, spread = max(rest[0] - value, value - rest[-1]), rest[-1] - rest[0]
        step = spread / (len(rest) - 1)
        if not is_code[index]:
            is_far = len(rest) >= 8 and gap > (2 if count > 2 else 20) * spread
        elif count == 1:
            is_far = gap > 2 * spread
        else:
            is_far = gap > max(spread / 4, 3 * step) or (value < 0 <= rest[0] and gap > 10 * step)
        if is_far:
            found.append(float(value))
    return sorted(found)

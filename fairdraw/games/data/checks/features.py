"""Judges a column as a feature: it may give the target away, number the rows, or give nothing."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.checks.column import Column, is_blank, pooled_cells
from fairdraw.games.data.checks.finding import Finding, shown
from fairdraw.games.data.encoding import categories_of
from fairdraw.games.data.rows import Data, spelled

_FEW_ROWS = 20
_ROWS_TO_JUDGE_BY = 20_000
_ID_HEADING = re.compile(r"(?i:(.*[\W_])?(id|no|nr|number|key|index))|.*[a-z]I[Dd]")
_DATE_OR_MEASURE = re.compile(r"\W{0,2}\d[\d.,]* ?[^\d]{1,12}|.*\d[-/.:]\w+[-/.: ]\d.*|\d+[-:]\d+")


class Leaks:
    """Finds a column whose order alone tells the target: rows next to each other in it agree."""

    def __init__(self, data: Data, regression: bool) -> None:
        hashes = [row for rows in (data.test, *data.owners.values()) for row in rows.hashes]
        # In order of hash, each row stands once, and no order of a file decides between equals.
        self._sample = np.unique(np.array(hashes), return_index=True)[1][:_ROWS_TO_JUDGE_BY]
        targets = pooled_cells(data, data.columns.target)[self._sample]
        _, self._targets = np.unique(targets, return_inverse=True)
        self._regression = regression

    def of(self, column: Column) -> Finding | None:
        cells, target = column.pooled[self._sample], column.data.columns.target
        filled = ~is_blank(cells)
        if self._tells(cells[filled], self._targets[filled], column.holds_numbers):
            what = f"{column.name!r} alone tells {target!r} in nearly every row"
        elif not filled.all() and self._tells(filled, self._targets, is_ordered=False):
            what = f"whether {column.name!r} is filled in tells {target!r} in nearly every row"
        else:
            return None
        return Finding("leak", what, column=column.name, way_out=column.drop)

    def _tells(self, cells: NDArray[Any], targets: NDArray[np.intp], is_ordered: bool) -> bool:
        order = np.argsort(cells, kind="stable")
        steps, equal = np.diff(targets[order]), cells[order][1:] == cells[order][:-1]
        if not is_ordered:  # Only equal cells are neighbours.
            steps = steps[equal]
        if len(steps) < max(2 * _FEW_ROWS, len(self._sample) // 2):
            return False
        if self._regression:
            disagreement, by_chance = np.square(steps).mean(), 2 * targets.var()
        else:
            parts = np.bincount(targets) / len(targets)
            borders = np.count_nonzero(parts) - 1 if is_ordered else 0
            disagreement = (np.count_nonzero(steps) - borders) / len(steps)
            by_chance = 1 - np.square(parts).sum()
        # A good measurement can come close to the target. A mere flag that does is a copy of it.
        is_flag = np.count_nonzero(~equal) == 1
        tolerated = (0.2 if is_flag else 0.02) * by_chance
        return bool(by_chance * len(steps) >= _FEW_ROWS and disagreement <= tolerated)


def serial_number(column: Column) -> Finding | None:
    """Find whole numbers that never repeat, although they lie so close that measurements would."""
    if not column.holds_numbers:
        return None
    known = column.pooled[~np.isnan(column.pooled)]
    if len(known) < _FEW_ROWS or (known != np.rint(known)).any():
        return None
    files = [rows.column(column.name) for rows in (column.data.test, *column.data.owners.values())]
    # The numbers may run through all the files, or start again in each.
    for parts in ([known], [cells[~np.isnan(cells)] for cells in files]):
        repeats = sum(len(part) - len(np.unique(part)) for part in parts)
        # At random, n numbers in a range of r would repeat about so often.
        spans = [(len(part), np.ptp(part) + 1) for part in parts if len(part)]
        expected = sum(n + r * np.expm1(-(n - 1) / r) - 1 for n, r in spans)
        is_headed_so = _ID_HEADING.fullmatch(column.name) and 10 * repeats < len(known)
        if is_headed_so or (expected > 14 and 10 * repeats < expected):
            what = (
                f"{column.name!r} has another whole number in nearly every row, from "
                f"{spelled(known.min())} to {spelled(known.max())}"
            )
            return Finding("serial", what, column=column.name, way_out=column.drop)
    return None


def idle_column(column: Column) -> Finding | None:
    """Find a column from which the encoding keeps little or nothing."""
    counts, name = column.test_counts, column.name
    if not counts:
        what, serious = f"{name!r} is empty in the test file", not is_blank(column.pooled).all()
    elif len(counts) == 1 and counts.total() == len(column.test):
        what, serious = f"{name!r} is {shown(list(counts))} in every test row", False
    elif column.holds_numbers:
        return None
    else:
        covered = sum(counts[text] for text in categories_of(column.test))
        like_numbers = sum(bool(_DATE_OR_MEASURE.fullmatch(text[:40])) for text in counts)
        wasted = len(counts) > 10 and 10 * like_numbers > 9 * len(counts)
        if 2 * covered >= counts.total() and not (wasted and 5 * len(counts) > counts.total()):
            return None
        what = (
            f"{name!r} is read as categories, and has {len(counts):,} in {counts.total():,} test "
            f"rows, such as {shown([min(counts)])}"
        )
        serious = counts.total() >= _FEW_ROWS
    return Finding("idle", what, serious, column=name, way_out=column.drop)

"""Compares each owner's columns with the test file's.

Each column is first judged as a whole: it may give the target away, number the rows, or give next
to nothing. If it passes, every owner's cells in it are compared with the test rows' by the checks
for its type, and the first mismatch is reported.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.checks.chance import exceeds_sample
from fairdraw.games.data.checks.finding import Finding, shown
from fairdraw.games.data.encoding import categories_of
from fairdraw.games.data.rows import Data, Floats, Rows, spelled

_CHANCE = 1e-6
"""A game has thousands of pairs of an owner and a column, and honest ones must all pass."""
_FEW_ROWS = 20
_ROWS_TO_JUDGE_BY = 20_000
_REPEATED_DIGITS = [int(digit * length) for digit in "789" for length in range(2, 10)]
_CODES_FOR_MISSING = [-1, -9] + [
    sign * code
    for sign in (1, -1)
    for code in (*_REPEATED_DIGITS, 98, 997, 998, 9997, 9998, 99.9, 999.9, 9999.9)
]
"""Surveys and instruments write 99, 888, -999 or 999.9 where they have no value."""
_ID_HEADING = re.compile(r"(?i:(.*[\W_])?(id|no|nr|number|key|index))|.*[a-z]I[Dd]")
_DATE_OR_MEASURE = re.compile(r"\W{0,2}\d[\d.,]* ?[^\d]{1,12}|.*\d[-/.:]\w+[-/.: ]\d.*|\d+[-:]\d+")


@dataclass
class _Column:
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
        return _pooled(self.data, self.name)

    @cached_property
    def test_counts(self) -> Counter[Any]:
        return Counter(self.test[~_is_blank(self.test)].tolist())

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


@dataclass(frozen=True)
class _Cells:
    """One file's cells in one column."""

    column: _Column
    owner: str | None
    """None for the test file."""
    rows: Rows

    @cached_property
    def values(self) -> NDArray[Any]:
        return self.rows.column(self.column.name)

    def test_could_lack(self, count: int) -> bool:
        """Whether a test drawn from all owners' rows could well have missed so many of them."""
        tests = len(self.column.test)
        return (1 - count / (len(self.column.pooled) - tests)) ** tests > 0.05

    def finding(
        self,
        kind: str,
        what: str,
        concerned: NDArray[np.bool_],
        way_out: tuple[str, str] | None,
        serious: bool = True,
    ) -> Finding:
        """`what` completes "Ann's 'age' …"."""
        name, places = self.column.name, sorted(self.rows.places[concerned].tolist())
        what = f"{self.owner or 'the test file'}'s {name!r} {what}"
        return Finding(kind, what, serious, self.owner, name, self.rows.path, places, way_out)


_Check = Callable[[_Cells], Finding | None]


def column_findings(data: Data, regression: bool) -> Iterator[Finding]:
    leaks = _Leaks(data, regression)
    for name in data.columns.names:
        column = _Column(name, data, name == data.columns.target and not regression)
        whole = None if column.is_target else leaks.of(column) or _serial(column) or _idle(column)
        if whole:
            yield whole
            if whole.serious:
                continue
        of_test, of_owners = _checks_for(column)
        files = [(_Cells(column, None, data.test), of_test)]
        files += [(_Cells(column, *owned), of_owners) for owned in data.owners.items()]
        for cells, checks in files:
            if finding := next(filter(None, (check(cells) for check in checks)), None):
                yield finding


def _checks_for(column: _Column) -> tuple[list[_Check], list[_Check]]:
    """The checks of the test file's cells, and those of each owner's."""
    if column.holds_classes:
        return [_unlearnt_classes], [_unknown_texts, _unlike]
    if column.holds_numbers:
        return [_far_values], [_other_currency, _far_values, _other_scale, _more_blanks, _unlike]
    return [_lone_texts], [_more_blanks, _unknown_texts]


# A column as a whole.


class _Leaks:
    """Finds a column whose order alone tells the target: rows next to each other in it agree."""

    def __init__(self, data: Data, regression: bool) -> None:
        hashes = [row for rows in (data.test, *data.owners.values()) for row in rows.hashes]
        # In order of hash, each row stands once, and no order of a file decides between equals.
        self._sample = np.unique(np.array(hashes), return_index=True)[1][:_ROWS_TO_JUDGE_BY]
        targets = _pooled(data, data.columns.target)[self._sample]
        _, self._targets = np.unique(targets, return_inverse=True)
        self._regression = regression

    def of(self, column: _Column) -> Finding | None:
        cells, target = column.pooled[self._sample], column.data.columns.target
        filled = ~_is_blank(cells)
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


def _serial(column: _Column) -> Finding | None:
    """Whole numbers that never repeat, although they lie so close that measurements would."""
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


def _idle(column: _Column) -> Finding | None:
    """A column from which the encoding keeps little or nothing."""
    counts, name = column.test_counts, column.name
    if not counts:
        what, serious = f"{name!r} is empty in the test file", not _is_blank(column.pooled).all()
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


# One file's cells against the test rows'.


def _more_blanks(cells: _Cells) -> Finding | None:
    blank, in_test = _is_blank(cells.values), _is_blank(cells.column.test)
    if not _clearly_more(blank.sum(), len(blank), in_test.sum(), len(in_test), by=0.3):
        return None
    what = (
        f"is empty in {blank.sum():,} of {len(blank):,} rows, against {in_test.sum():,} of the "
        f"test file's {len(in_test):,}"
    )
    return cells.finding("blanks", what, blank, cells.column.drop)


def _other_currency(cells: _Cells) -> Finding | None:
    data, name = cells.column.data, cells.column.name
    if not (own := cells.rows.currencies.get(name)):
        return None
    named = Counter(rows.currencies.get(name) for rows in data.owners.values())
    del named[None]
    usual = data.test.currencies.get(name) or named.most_common(1)[0][0]
    if own == usual:
        return None
    others = "the test file's" if name in data.test.currencies else "another's"
    what = f"is in {own}, and {others} in {usual}"
    return cells.finding("currency", what, ~_is_blank(cells.values), cells.column.drop)


def _other_scale(cells: _Cells) -> Finding | None:
    """Many values beyond all the test rows', or nearly all of another order of magnitude."""
    column = cells.column
    own, test = column.measured(cells.values), column.test_measured
    if not len(own) or not len(test):
        return None
    sizes, test_sizes = np.abs(own), np.abs(test)
    sides = [own < test.min(), own > test.max(), sizes > test_sizes.max()]
    beyond = int(max(map(np.count_nonzero, sides)))
    differs = _clearly_more(beyond, len(own), 0, len(test), by=0.4)
    ratio = _median(sizes) / _median(test_sizes)
    if not differs and not 1 / 30 < ratio < 30:
        low, high = np.quantile(test_sizes, [0.05, 0.95])
        unusual = np.count_nonzero(sizes < low if ratio < 1 else sizes > high)
        differs = _clearly_more(unusual, len(own), len(test) // 20, len(test), by=0.7)
    if not differs:
        return None
    what = f"is mostly {_middle(cells.values)}, and the test file's {_middle(column.test)}"
    # A small owner may be unusual and honest, as the one airline that flies to Hawaii is.
    is_just_unusual = 1 / 8 < ratio < 8 and cells.test_could_lack(beyond)
    return cells.finding(
        "scale", what, np.isin(cells.values, own), column.drop, not is_just_unusual
    )


def _far_values(cells: _Cells) -> Finding | None:
    column = cells.column
    if not column.outliers or not (far := np.isin(cells.values, column.outliers)).any():
        return None
    value = Counter(cells.values[far].tolist()).most_common(1)[0][0]
    far, rest = cells.values == value, column.pooled[~np.isin(column.pooled, column.outliers)]
    what = (
        f"is {spelled(value)} in {far.sum():,} of {len(far):,} rows, where all other values are "
        f"from {np.nanmin(rest):.6g} to {np.nanmax(rest):.6g}"
    )
    # The same number may be a true value in another column.
    mark = spelled(value) if value in _CODES_FOR_MISSING and value < -9 else None
    return cells.finding(
        "outliers", what, far, ("--missing", mark or f"{column.name}={spelled(value)}")
    )


def _unknown_texts(cells: _Cells) -> Finding | None:
    column, counts = cells.column, cells.column.test_counts
    unknown = np.array([cell != "" and cell not in counts for cell in cells.values.tolist()])
    if not unknown.any():
        return None
    strays = [text for text, _ in Counter(sorted(cells.values[unknown].tolist())).most_common()]
    known = [text for text, _ in Counter(sorted(counts.elements())).most_common()]
    what = (
        f"is {shown(strays)} in {unknown.sum():,} of {len(unknown):,} rows, where the test file "
        f"has {shown(known)}"
    )
    if column.holds_classes:
        return cells.finding("classes", what, unknown, None, bool(unknown.mean() >= 0.02))
    # A new row is about as likely to have a new text as a test row is to have a unique one.
    unique = sum(count == 1 for count in counts.values())
    serious = _clearly_more(
        unknown.sum(), len(unknown), unique, len(column.test), by=0.15, chance=1e-4
    )
    serious = serious and not cells.test_could_lack(int(unknown.sum()))
    return cells.finding("codes", what, unknown, column.drop, serious)


def _unlike(cells: _Cells) -> Finding | None:
    """Values that the test rows have too, in very different proportions. Honest owners differ."""
    own, test = (np.sort(c[~_is_blank(c)]) for c in (cells.values, cells.column.test))
    if not len(own) or not len(test):
        return None
    # The largest gap between the two distributions, as Kolmogorov and Smirnov measure it.
    points = np.concatenate([own, test])
    below, test_below = (side.searchsorted(points, "right") for side in (own, test))
    at = np.abs(below / len(own) - test_below / len(test)).argmax()
    lower = _clearly_more(below[at], len(own), test_below[at], len(test), by=0.35)
    if not lower and not _clearly_more(test_below[at], len(test), below[at], len(own), by=0.35):
        return None
    what = (
        f"is {shown([points[at]])} or less in {below[at] / len(own):.0%} of its rows, and in "
        f"{test_below[at] / len(test):.0%} of the test file's"
    )
    return cells.finding("unlike", what, np.zeros(len(cells.values), bool), None, serious=False)


def _unlearnt_classes(cells: _Cells) -> Finding | None:
    taught = set(cells.column.pooled[len(cells.values) :].tolist())
    unlearnt = np.array([cell not in taught for cell in cells.values.tolist()])
    if not unlearnt.any():
        return None
    classes = shown(sorted(set(cells.values[unlearnt].tolist())))
    what = f"is {classes} in {unlearnt.sum():,} of {len(unlearnt):,} rows, and in no owner's"
    return cells.finding("classes", what, unlearnt, None, bool(unlearnt.mean() >= 0.05))


def _lone_texts(cells: _Cells) -> Finding | None:
    """Texts that only one test row has. They get no feature, and may be misspelt."""
    lone = sorted(text for text, count in cells.column.test_counts.items() if count == 1)
    if not lone:
        return None
    concerned = np.array([cells.column.test_counts[cell] == 1 for cell in cells.values.tolist()])
    what = f"has texts in only one row each, which count for nothing: {shown(lone)}"
    return cells.finding("rare", what, concerned, None, serious=False)


def _outliers(known: Floats, test: Floats) -> list[float]:
    """The values that stand so far from the rest that they are more likely codes or slips."""
    values, counts = np.unique(known, return_counts=True)
    is_code = np.isin(values, _CODES_FOR_MISSING) | ((values == 0) & (test != 0).all())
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


def _clearly_more(
    hits: Any, rows: int, test_hits: Any, test_rows: int, by: float, chance: float = _CHANCE
) -> bool:
    """Whether an owner's part of hits is above the test rows' by so much, and not by luck."""
    is_large = hits / rows - test_hits / test_rows >= by
    return bool(is_large and exceeds_sample(int(hits), rows, int(test_hits), test_rows, chance))


def _is_blank(cells: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(cells == "" if cells.dtype == object else np.isnan(cells))


def _pooled(data: Data, name: str) -> NDArray[Any]:
    """A column's cells in the test rows, and then in each owner's."""
    return np.concatenate([rows.column(name) for rows in (data.test, *data.owners.values())])


def _median(values: Floats) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def _middle(values: Floats) -> str:
    """The range that holds the middle four fifths of the values, in words."""
    low, high = np.nanquantile(values, [0.1, 0.9], method="nearest")
    return f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"

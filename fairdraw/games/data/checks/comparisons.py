"""Compares each owner's cells in a column with the test file's."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.checks.chance import exceeds_sample
from fairdraw.games.data.checks.column import CODES_FOR_MISSING, Column, is_blank
from fairdraw.games.data.checks.finding import Finding, shown
from fairdraw.games.data.rows import Rows, spelled
from fairdraw_common.games.algorithms.arithmetic import Floats

_CHANCE = 1e-6
"""A game has thousands of pairs of an owner and a column, and honest ones must all pass."""


@dataclass(frozen=True)
class _Cells:
    """One file's cells in one column."""

    column: Column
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
        """A finding about the rows `concerned`. `what` completes "Ann's 'age' …"."""
        name, places = self.column.name, sorted(self.rows.places[concerned].tolist())
        what = f"{self.owner or 'the test file'}'s {name!r} {what}"
        return Finding(kind, what, serious, self.owner, name, self.rows.path, places, way_out)


_Check = Callable[[_Cells], Finding | None]


def mismatches(column: Column) -> Iterator[Finding]:
    """For each file, the first of the column's checks that its cells fail."""
    of_test, of_owners = _checks_for(column)
    files = [(_Cells(column, None, column.data.test), of_test)]
    files += [(_Cells(column, *owned), of_owners) for owned in column.data.owners.items()]
    for cells, checks in files:
        if finding := next(filter(None, (check(cells) for check in checks)), None):
            yield finding


def _checks_for(column: Column) -> tuple[list[_Check], list[_Check]]:
    """The checks of the test file's cells, and those of each owner's."""
    if column.holds_classes:
        return [_unlearnt_classes], [_unknown_texts, _unlike]
    if column.holds_numbers:
        return [_far_values], [_other_currency, _far_values, _other_scale, _more_blanks, _unlike]
    return [_lone_texts], [_more_blanks, _unknown_texts]


def _more_blanks(cells: _Cells) -> Finding | None:
    blank, in_test = is_blank(cells.values), is_blank(cells.column.test)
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
    return cells.finding("currency", what, ~is_blank(cells.values), cells.column.drop)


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
    mark = spelled(value) if value in CODES_FOR_MISSING and value < -9 else None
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
    own, test = (np.sort(c[~is_blank(c)]) for c in (cells.values, cells.column.test))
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


def _clearly_more(
    hits: Any, rows: int, test_hits: Any, test_rows: int, by: float, chance: float = _CHANCE
) -> bool:
    """Whether an owner's part of hits is above the test rows' by so much, and not by luck."""
    is_large = hits / rows - test_hits / test_rows >= by
    return bool(is_large and exceeds_sample(int(hits), rows, int(test_hits), test_rows, chance))


def _median(values: Floats) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def _middle(values: Floats) -> str:
    """The range that holds the middle four fifths of the values, in words."""
    low, high = np.nanquantile(values, [0.1, 0.9], method="nearest")
    return f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"

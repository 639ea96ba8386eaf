"""Turns rows into what a model takes.

Means, scales and categories come from the test rows alone. So no owner's rows reach a coalition
that lacks the owner, and each row is encoded once for all coalitions. Every entry is a whole number
of 1/`ONE`, so that sums over rows are exact in any order.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.rows import Data, Rows, classes_of
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.algorithms.arithmetic import Floats

ONE = 2**12
LARGEST = 64 * ONE
MAX_FEATURES = 1000
MAX_CLASSES = 100
_MAX_CATEGORIES = 50
_MAX_CELLS = 2**27


@dataclass(frozen=True)
class Encoded:
    """Rows of features, each with its target."""

    features: Floats
    targets: NDArray[Any]
    """A class's number, or a quantity that is scaled as a feature is."""


@dataclass(frozen=True)
class Task:
    """The owners' rows, pooled in order of their hashes, and the test rows."""

    train: Encoded
    owner: NDArray[np.intp]
    """Whose each training row is. Owners are numbered in order of name."""
    owners: int
    test: Encoded
    labels: Sequence[Any]
    """The classes of all the rows, in order. A regression has none."""

    @property
    def classes(self) -> int:
        return len(self.labels)

    def rows_of_each_owner(self) -> list[NDArray[np.intp]]:
        order = np.argsort(self.owner, kind="stable")
        return np.split(order, np.bincount(self.owner).cumsum()[:-1])


def encode(data: Data, regression: bool) -> Task:
    """Scale the numbers, give each common text a feature of its own, and number the classes."""
    test, owners = data.test, list(data.owners.values())
    columns = test.columns
    scales = {n: _scale(test.column(n)) for n in columns.numbers if n != columns.target}
    categories = {n: categories_of(test.column(n)) for n in columns.texts if n != columns.target}
    width = len(scales) + sum(map(len, categories.values()))
    if not 1 <= width <= MAX_FEATURES:
        raise BadInput(f"the columns give {width:,} features, and must give 1 to {MAX_FEATURES:,}")
    check_fits(width * sum(map(len, [test, *owners])), "rows × features")
    classes = [] if regression else _classes(data)
    target_scale = _scale(test.targets) if regression else None

    def encoded(parts: Sequence[Rows], order: Any) -> Encoded:
        def column(name: str) -> NDArray[Any]:
            return np.concatenate([rows.column(name) for rows in parts])[order]  # type: ignore[no-any-return]

        features = [_scaled(column(name), *scale) for name, scale in scales.items()]
        for name, known in categories.items():
            codes = _numbered(column(name), known)
            features += [(codes == code) * float(ONE) for code in range(len(known))]
        labels = column(columns.target)
        targets = _scaled(labels, *target_scale) if target_scale else _numbered(labels, classes)
        return Encoded(np.column_stack(features), targets)

    # Neither a model's random choices nor a tie may depend on what the owners are called.
    hashes = [row_hash for rows in owners for row_hash in rows.hashes]
    order = sorted(range(len(hashes)), key=hashes.__getitem__)
    owner = np.repeat(np.arange(len(owners)), list(map(len, owners)))[order]
    pooled = encoded(owners, np.array(order))
    return Task(pooled, owner, len(owners), encoded([test], slice(None)), classes)


def check_fits(cells: int, what: str) -> None:
    """Refuse a table of so many numbers if it would take too much memory."""
    if cells > _MAX_CELLS:
        raise BadInput(f"{what} is {cells:,}, and the limit is {_MAX_CELLS:,}")


def _classes(data: Data) -> Sequence[Any]:
    classes = classes_of(data.test, *data.owners.values())
    if len(classes) > MAX_CLASSES:
        raise BadInput(
            f"{data.test.columns.target!r} has {len(classes):,} classes, and the limit is "
            f"{MAX_CLASSES}; if it is a quantity, give {option('metric', 'r2')}"
        )
    return classes


def _scale(column: Floats) -> tuple[float, float]:
    """The mean and the standard deviation, or 1 for a constant. `fsum` rounds only once."""
    known = column[~np.isnan(column)]
    if not len(known) or known.min() == known.max():
        return (float(known[0]) if len(known) else 0.0), 1.0
    mean = math.fsum(known.tolist()) / len(known)
    return mean, math.sqrt(math.fsum(np.square(known - mean).tolist()) / len(known))


def _scaled(column: Floats, mean: float, deviation: float) -> Floats:
    """The column in whole steps from its mean. A missing cell stands at the mean."""
    steps = np.clip((column - mean) / deviation * ONE, -LARGEST, LARGEST)
    return np.rint(np.nan_to_num(steps))


def categories_of(column: NDArray[Any]) -> list[str]:
    """The texts that get a feature: the commonest. One that occurs only once is a name."""
    counts = Counter(column.tolist())
    common = sorted((-count, text) for text, count in counts.items() if count > 1)
    return sorted(text for _, text in common[:_MAX_CATEGORIES])


def _numbered(column: NDArray[Any], known: Sequence[Any]) -> NDArray[np.intp]:
    numbers = {cell: number for number, cell in enumerate(known)}
    return np.array([numbers.get(cell, -1) for cell in column.tolist()], np.intp)

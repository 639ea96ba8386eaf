"""Rows as parsed and in a canonical order, so that it does not matter how a file was saved."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.encoding import canonical
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.kinds.data import Columns, Respelling

_TAG = b"fairdraw/2/rows\0"
_MISSING = 0x7FF8 << 48


@dataclass(frozen=True)
class Rows:
    """One owner's rows, or the test rows, in order of their hashes."""

    path: str
    columns: Columns
    numbers: Floats
    """Rows × number columns. A missing cell is NaN."""
    texts: NDArray[np.object_]
    """Rows × text columns. A missing cell is empty."""
    hashes: list[bytes]
    places: NDArray[np.intp]
    """Each row's number in its file."""
    currencies: Mapping[str, str] = field(default_factory=dict)
    """By column, the currency that its cells name, if any."""

    @classmethod
    def sorted(
        cls,
        path: str,
        columns: Columns,
        numbers: Floats,
        texts: NDArray[np.object_],
        places: NDArray[np.intp],
        currencies: Mapping[str, str],
    ) -> Self:
        """Hash the rows, and put them in order."""
        numbers = numbers + 0.0  # Turns −0 into 0.
        bits = np.where(np.isnan(numbers), np.uint64(_MISSING), numbers.view(np.uint64))
        encoded = map(canonical.encode, texts.tolist()) if columns.texts else [b"[]"] * len(texts)
        hashes = [
            hashlib.sha256(row.tobytes() + text).digest()
            for row, text in zip(bits.astype(">u8"), encoded, strict=True)
        ]
        order = sorted(range(len(hashes)), key=hashes.__getitem__)
        hashes.sort()
        return cls(path, columns, numbers[order], texts[order], hashes, places[order], currencies)

    def rearranged(self, columns: Columns) -> Self:
        """The same rows, with their columns in another order, and so with other hashes."""
        if columns == self.columns:
            return self
        numbers = self.numbers[:, list(map(self.columns.numbers.index, columns.numbers))]
        texts = self.texts[:, list(map(self.columns.texts.index, columns.texts))]
        return self.sorted(self.path, columns, numbers, texts, self.places, self.currencies)

    def __len__(self) -> int:
        return len(self.hashes)

    @property
    def digest(self) -> str:
        return hashlib.sha256(_TAG + b"".join(self.hashes)).hexdigest()

    def column(self, name: str) -> NDArray[Any]:
        if name in self.columns.numbers:
            return self.numbers[:, self.columns.numbers.index(name)]
        return self.texts[:, self.columns.texts.index(name)]

    @property
    def targets(self) -> NDArray[Any]:
        return self.column(self.columns.target)


@dataclass(frozen=True)
class Data:
    """All the rows of a game."""

    test: Rows
    owners: dict[str, Rows]
    """In order of name."""
    notes: Sequence[str] = ()
    """What was left out of the files, or read otherwise than it stands."""
    spellings: Sequence[Respelling] = ()

    @property
    def columns(self) -> Columns:
        return self.test.columns

    def rearranged(self, columns: Columns) -> Self:
        """The same rows, with their columns in another order."""
        owners = {name: rows.rearranged(columns) for name, rows in self.owners.items()}
        return replace(self, test=self.test.rearranged(columns), owners=owners)


def spelled(cell: str | float) -> str:
    """A class or another cell as a user would type it."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def classes_of(*parts: Rows) -> Sequence[Any]:
    """The distinct targets, in order."""
    return sorted({label for rows in parts for label in rows.targets.tolist()})

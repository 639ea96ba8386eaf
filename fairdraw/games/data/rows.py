"""Rows as parsed and in a canonical order, so that it does not matter how a file was saved."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.encoding import canonical
from fairdraw_common.games.kinds.data import Columns

Floats = NDArray[np.float64]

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

    @classmethod
    def sorted(
        cls, path: str, columns: Columns, numbers: Floats, texts: NDArray[np.object_]
    ) -> Self:
        numbers = numbers + 0.0  # Turns −0 into 0.
        bits = np.where(np.isnan(numbers), np.uint64(_MISSING), numbers.view(np.uint64))
        spelled = map(canonical.encode, texts.tolist()) if columns.texts else [b"[]"] * len(texts)
        hashes = [
            hashlib.sha256(row.tobytes() + text).digest()
            for row, text in zip(bits.astype(">u8"), spelled, strict=True)
        ]
        order = sorted(range(len(hashes)), key=hashes.__getitem__)
        return cls(path, columns, numbers[order], texts[order], [hashes[row] for row in order])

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


def classes_of(*parts: Rows) -> Sequence[Any]:
    """The distinct targets, in order."""
    return sorted({label for rows in parts for label in rows.targets.tolist()})

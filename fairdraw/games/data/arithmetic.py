"""Arithmetic that gives the same bits on every machine, and whatever else is in the batch.

Single IEEE operations in a stated order do. So does a matrix product of whole numbers whose sums
stay below 2⁵³, since nothing in it is rounded. LAPACK and `sum` do not.
"""

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships

EXACT_BITS = 53
_ROWS_AT_ONCE = 2**16


def cross_products(left: Floats, right: Floats) -> NDArray[np.int64]:
    """leftᵀ·right, exactly, for whole numbers up to 2¹⁸."""
    parts = (slice(at, at + _ROWS_AT_ONCE) for at in range(0, len(left), _ROWS_AT_ONCE))
    return np.asarray(sum((left[part].T @ right[part]).astype(np.int64) for part in parts))


class OwnersSums:
    """An array of whole numbers for each owner, and its exact total over each coalition."""

    def __init__(self, sums: list[NDArray[np.int64]]) -> None:
        self._shape = sums[0].shape
        flat = np.array(sums).reshape(len(sums), -1)
        small = np.abs(flat).sum(axis=0).max() < 2**EXACT_BITS
        self._sums = flat.astype(np.float64) if small else flat

    def over(self, members: Memberships) -> Floats:
        """The total over each coalition's members, with the coalitions as the last axis."""
        chosen = members.astype(self._sums.dtype)
        # NumPy is quickest when the longer axis is the one that lies along memory.
        totals = self._sums.T @ chosen.T if len(members) >= 32 else (chosen @ self._sums).T
        return np.asarray(totals, np.float64).reshape(*self._shape, len(members))


def solve(system: Floats, least_pivots: Floats) -> Floats:
    """Gaussian elimination, in place, of symmetric positive definite systems [A | B].

    The systems are the last axis. Rounding may not take a pivot below what it is known to reach.
    Each row takes off its multiples of all the rows above it at once, from first to last. By
    symmetry, only what lies on or above the diagonal is needed.
    """
    size, width, count = system.shape
    pivots, room = np.empty((size, count)), np.empty((width + 2) ** 2 // 4 * count)
    for row in range(size):
        terms = room[: (row + 1) * (width - row) * count].reshape(row + 1, width - row, count)
        terms[0] = system[row, row:]
        factors = system[:row, row] / pivots[:row]
        np.multiply(factors[:, None], system[:row, row:], out=terms[1:])
        np.subtract.reduce(terms, axis=0, out=system[row, row:])
        pivots[row] = np.maximum(system[row, row], least_pivots[row])
    solution = system[:, size:]
    for row in reversed(range(size)):
        solution[row] /= pivots[row]
        solution[:row] -= system[:row, row, None] * solution[row]
    return solution

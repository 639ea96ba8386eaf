"""Arithmetic that gives the same bits on every machine, and whatever else is in the batch.

Single IEEE operations in a stated order do. So does a matrix product of whole numbers whose sums
stay below 2⁵³, since nothing in it is rounded. LAPACK, `sum` and a library's logarithm do not.
"""

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.rows import Floats
from fairdraw_common.games.game import Memberships

EXACT_BITS = 53
_ROWS_AT_ONCE = 2**16
_BLOCK = 8
_LN_2 = 0.6931471805599453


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
        """The coalitions are the last axis."""
        chosen = members.astype(self._sums.dtype)
        # NumPy is quickest when the longer axis is the one that lies along memory.
        totals = self._sums.T @ chosen.T if len(members) >= 32 else (chosen @ self._sums).T
        return np.asarray(totals, np.float64).reshape(*self._shape, len(members))


def ordered_sum(terms: Floats) -> Floats:
    """Along the first axis, from first to last."""
    return np.asarray(np.add.accumulate(terms, axis=0)[-1])


def solve(system: Floats, least_pivots: Floats) -> Floats:
    """Gaussian elimination, in place, of symmetric positive definite systems [A | B].

    The systems are the last axis. Rounding may not take a pivot below what it is known to reach.
    """
    size = len(system)
    for row in range(size):
        np.maximum(system[row, row], least_pivots[row], out=system[row, row])
        factors = system[row, :size] / system[row, row]
        # By symmetry, only what lies on or above the diagonal is needed.
        for start in range(row + 1, size, _BLOCK):
            block = slice(start, start + _BLOCK)
            system[block, start:] -= factors[block, None] * system[row, start:]
    solution = system[:, size:]
    for row in reversed(range(size)):
        solution[row] /= system[row, row]
        solution[:row] -= system[:row, row, None] * solution[row]
    return solution


def log(values: Floats) -> Floats:
    """The natural logarithm of positive numbers, as 2·artanh((x − 1)/(x + 1)) by its series."""
    fraction, exponent = np.frexp(values)
    ratio = (fraction - 1) / (fraction + 1)
    square, series = ratio * ratio, np.zeros_like(ratio)
    for odd in range(33, 0, -2):
        series = series * square + 1 / odd
    return np.asarray(exponent * _LN_2 + 2 * ratio * series)

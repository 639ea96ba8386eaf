"""Floating-point arithmetic that gives the same bits on every machine.

Single IEEE operations in a stated order do. `sum`, a matrix product that rounds, and a library's
logarithm do not: their order of work depends on the processor and on the library's version.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_LN_2 = 0.6931471805599453
_LONG_ROW = 4096


def ordered_sum(terms: Floats) -> Floats:
    """Add along the first axis, from first to last."""
    return np.asarray(np.add.accumulate(terms, axis=0)[-1])


def add_in_order(total: Floats, terms: Floats) -> None:
    """Add each row of `terms` to `total` in place, from first to last."""
    if 1 < total.size < _LONG_ROW:
        # One call does the loop below. NumPy regroups a sum only along the last axis in memory.
        rows = np.empty((1 + len(terms), *total.shape))
        rows[0], rows[1:] = total, terms
        np.add.reduce(rows, axis=0, out=total)
    else:
        for row in terms:
            total += row


def log(values: Floats) -> Floats:
    """The natural logarithm of positive numbers, as 2·artanh((x − 1)/(x + 1)) by its series."""
    fraction, exponent = np.frexp(values)
    ratio = (fraction - 1) / (fraction + 1)
    square, series = ratio * ratio, np.zeros_like(ratio)
    for odd in range(33, 0, -2):
        series *= square
        series += 1 / odd
    return np.asarray(exponent * _LN_2 + 2 * ratio * series)

"""Quick estimates of the loss of a mean, each with a bound on how far it can be off.

An estimate adds in whatever order is fastest, so its last bits differ between machines. It is used
only where every loss within its bound rounds to the same value, which is then the one that the
stated order of work gives. That leaves about one coalition in a hundred thousand to do in full.

The bound: a sum of k terms, in any order, is off by at most k·2⁻⁵³ of the sum of their sizes. That
holds for the estimate and for the stated order alike.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.predictions.metrics import Absolute, Brier, Metric, Pinball, Squared

_COALITIONS_A_BATCH = 128
_CELLS_A_BLOCK = 1 << 15


class Shortcut(ABC):
    """An estimate for one metric, laid out for the parties' errors: parties × questions × width."""

    def __init__(self, errors: NDArray[np.float32], metric: Metric) -> None:
        self._errors = errors.reshape(len(errors), -1).T
        """Numbers × parties."""
        # Both ways to the loss nest a few sums, over the numbers and over the parties.
        self._rounding = 8 * 2.0**-53 * (sum(self._errors.shape) + 8)

    @abstractmethod
    def losses(self, members: Memberships) -> tuple[Floats, Floats]:
        """Each nonempty coalition's loss, and the most by which that can be off."""

    def _blocks(self, stop: int, columns: int = 0) -> list[slice]:
        """The first `stop` numbers, in runs that fit the processor's cache."""
        step = _CELLS_A_BLOCK // max(columns, self._errors.shape[1])
        return [slice(first, min(stop, first + step)) for first in range(0, stop, step)]


class SumOfSquares(Shortcut):
    """The squares of a sum add up to the products of each two members' errors, which are known."""

    def __init__(self, errors: NDArray[np.float32], metric: Metric) -> None:
        super().__init__(errors, metric)
        self._products = np.zeros((len(errors), len(errors)))
        for some in self._blocks(len(self._errors)):
            block = self._errors[some].astype(np.float64)
            self._products += block.T @ block

    def losses(self, members: Memberships) -> tuple[Floats, Floats]:
        weights = members / members.sum(axis=1, keepdims=True)
        largest = np.square(weights @ np.sqrt(self._products.diagonal()))
        return (weights @ self._products * weights).sum(axis=1), self._rounding * largest


class SumOfSizes(Shortcut):
    """The size of a sum is linear in the members wherever its sign is known in advance.

    If the s lowest errors of a number add up to 0 or more, so do any s or more of them, and
    likewise for the highest. Parties tend to err the same way, so most numbers have such a small s.
    """

    def __init__(self, errors: NDArray[np.float32], metric: Metric) -> None:
        super().__init__(errors, metric)
        numbers, parties = self._errors.shape
        slopes = np.resize([float(1 - 2 * level) for level in metric.levels] or [0.0], numbers)
        fixed_from, self._sizes = np.empty(numbers, np.intp), np.zeros(parties)
        self._linear = np.zeros((parties + 1, parties))
        """By size of coalition: what each member adds through the slopes and the known signs."""
        for some in self._blocks(numbers):
            block = self._errors[some].astype(np.float64)
            self._sizes += np.abs(block).sum(axis=0)
            self._linear[0] += slopes[some] @ block
            block *= np.where(block.sum(axis=1, keepdims=True) < 0, -1, 1)
            fixed_from[some] = 1 + (np.sort(block).cumsum(axis=1)[:, :-1] < 0).sum(axis=1)
            np.add.at(self._linear, fixed_from[some], block)
        self._linear = self._linear.cumsum(axis=0)
        self._errors = self._errors[np.argsort(-fixed_from, kind="stable")]
        self._open = numbers - np.bincount(fixed_from, minlength=parties + 1).cumsum()
        """By size of coalition: how many numbers, from the first, may have either sign."""

    def losses(self, members: Memberships) -> tuple[Floats, Floats]:
        sizes = members.sum(axis=1)
        by_size, totals = np.argsort(sizes), np.empty(len(members))
        for start in range(0, len(members), _COALITIONS_A_BATCH):
            rows = by_size[start : start + _COALITIONS_A_BATCH]
            present, least = members[rows].T.astype(np.float64), sizes[rows[0]]
            total = self._linear[least] @ present
            for some in self._blocks(self._open[least], len(rows)):
                sums = self._errors[some].astype(np.float64) @ present
                total += np.ones(len(sums)) @ np.abs(sums, out=sums)
            totals[rows] = total
        return totals / sizes, 2 * self._rounding * (members @ self._sizes) / sizes


FOR_A_MEAN: dict[type[Metric], type[Shortcut]] = {
    Squared: SumOfSquares,
    Brier: SumOfSquares,
    Absolute: SumOfSizes,
    Pinball: SumOfSizes,
}

"""scikit-learn's `KNeighborsClassifier` and `KNeighborsRegressor`, from each owner's nearest rows.

A coalition's k nearest rows are among its members' own k nearest. Distances are exact, and of rows
that are equally near, the one with the lower hash comes first.
"""

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.encoding import Problem, check_fits
from fairdraw.games.data.models.model import Model
from fairdraw.games.data.rows import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.learning import Learning

_DISTANCES_AT_ONCE = 2**20
_STEPS_BETWEEN_SWEEPS = 8


class NearestRows(Model):
    """A class's score is its votes. A coalition with fewer than k rows uses them all."""

    def __init__(self, problem: Problem, learning: Learning) -> None:
        super().__init__(problem, learning)
        self._k, test = self.parameters["n_neighbors"], problem.test.features
        owned = problem.rows_of_each_owner()
        self._sizes = np.array([min(len(rows), self._k) for rows in owned])
        check_fits(4 * len(test) * int(self._sizes.sum()), "4 × test rows × owners × neighbours")
        found = [_nearest(test, problem.train.features, rows, self._k) for rows in owned]
        rows, distances = (np.hstack(part) for part in zip(*found, strict=True))
        nearest_first = np.take_along_axis(rows, np.lexsort((rows, distances)), axis=1).T
        self._owners = problem.owner[nearest_first]
        self._targets = problem.train.targets[nearest_first]

    def scores(self, members: Memberships) -> Floats:
        """Walks outwards from every test row at once, until each coalition has its neighbours."""
        tests, regression = np.arange(self._owners.shape[1]), not self.problem.classes
        wanted = np.minimum(members @ self._sizes, self._k)
        totals = np.zeros((self.outputs, len(members), len(tests)))
        active, joined = np.arange(len(members)), members.T.astype(np.uint8, order="C")
        lacking = np.tile(wanted.astype(np.uint8), (len(tests), 1))
        for start in range(0, len(self._owners), _STEPS_BETWEEN_SWEEPS):
            steps = slice(start, start + _STEPS_BETWEEN_SWEEPS)
            gained = np.zeros((self.outputs, *lacking.shape), np.int32 if regression else np.uint8)
            for owners, targets in zip(self._owners[steps], self._targets[steps], strict=True):
                taken = np.minimum(joined[owners], lacking)
                lacking -= taken
                if regression:
                    gained[0] += taken * targets.astype(np.int32)[:, None]
                else:
                    gained[targets, tests] += taken
            totals[:, active] += gained.transpose(0, 2, 1)
            still = lacking.any(axis=0)
            if not still.any():
                break
            active = active[still]
            joined, lacking = joined.compress(still, axis=1), lacking.compress(still, axis=1)
        return totals / wanted[:, None] if regression else totals


def _nearest(
    test: Floats, train: Floats, rows: NDArray[np.intp], k: int
) -> tuple[NDArray[np.intp], Floats]:
    """For each test row, the k nearest of these rows, and numbers that order them by distance."""
    own, k = train[rows], min(k, len(rows))
    lengths, step = np.square(own).sum(axis=1), max(1, _DISTANCES_AT_ONCE // len(rows))
    nearest, distances = [], []
    for start in range(0, len(test), step):
        apart = lengths - 2 * test[start : start + step] @ own.T
        limit = np.partition(apart, k - 1)[:, k - 1 : k]
        chosen = apart <= limit
        if np.count_nonzero(chosen) > k * len(apart):
            closer, tied = apart < limit, apart == limit
            room = k - closer.sum(axis=1, keepdims=True)
            chosen = closer | (tied & (tied.cumsum(axis=1) <= room))
        nearest.append(rows[chosen.nonzero()[1]].reshape(-1, k))
        distances.append(apart[chosen].reshape(-1, k))
    return np.vstack(nearest), np.vstack(distances)

"""scikit-learn's `KNeighborsClassifier` and `KNeighborsRegressor`, from each owner's nearest rows.

A coalition's k nearest rows are among its members' own k nearest, and distances are exact. Where
more rows are equally near than places are left, format 2 takes those with the lowest hashes. In
format 3 they share those places equally, so that no value depends on a hash.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.encoding import Task, check_fits
from fairdraw.games.data.models.learner import Learner
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.data import DataGame

Indices = NDArray[np.intp]

_DISTANCES_AT_ONCE = 2**20
_STEPS_BETWEEN_SWEEPS = 8


class NearestRows(Learner):
    """A class's score is its votes. A coalition with fewer than k rows uses them all."""

    def __init__(self, task: Task, game: DataGame) -> None:
        super().__init__(task, game)
        self._k, test = self.parameters["n_neighbors"], task.test.features
        owned = task.rows_of_each_owner()
        self._sizes = np.array([min(len(rows), self._k) for rows in owned])
        check_fits(4 * len(test) * int(self._sizes.sum()), "4 × test rows × owners × neighbours")
        found = [_nearest(test, task.train.features, rows, self._k) for rows in owned]
        rows, distances, cut_off = (np.hstack(part) for part in zip(*found, strict=True))
        order = np.lexsort((rows, distances))
        # Sharing places is slow, so only the test rows that have a tie take that way.
        self._tied = np.zeros(len(test), bool)
        if game.least_format >= 3:
            steps = np.diff(np.take_along_axis(distances, order, axis=1), axis=1)
            self._tied = cut_off.any(axis=1) | (steps == 0).any(axis=1)
        nearest_first = np.take_along_axis(rows, order, axis=1)[~self._tied].T
        self._owners = task.owner[nearest_first]
        self._targets = task.train.targets[nearest_first]
        self._rings = _Rings(task, test[self._tied], self._k) if self._tied.any() else None

    def scores(self, members: Memberships) -> Floats:
        wanted = np.minimum(members @ self._sizes, self._k)
        totals = self._totals(members, wanted)
        if self._rings:
            untied, totals = totals, np.empty((self.outputs, len(members), len(self._tied)))
            totals[:, :, ~self._tied] = untied
            totals[:, :, self._tied] = self._rings.totals(members, wanted)
        return totals if self.task.classes else totals / wanted[:, None]

    def _totals(self, members: Memberships, wanted: Indices) -> Floats:
        """Walk outwards from every test row at once, until each coalition has its neighbours."""
        tests, regression = np.arange(self._owners.shape[1]), not self.task.classes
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
        return totals


class _Rings:
    """Neighbours that share places. A ring is one owner's rows at one distance from a test row."""

    def __init__(self, task: Task, test: Floats, k: int) -> None:
        targets = task.train.targets[:, None]
        votes = targets == np.arange(task.classes) if task.classes else targets
        # What a row adds to a ring: 1 to its size, and then its vote or its target.
        adds = np.hstack([np.ones_like(targets), votes]).astype(np.float64)
        check_fits(len(test) * task.owners * k * adds.shape[1], "test rows × owners × k × classes")
        owned = task.rows_of_each_owner()
        found = [_rings(test, task.train.features[rows], adds[rows], k) for rows in owned]
        distances, sums = (np.concatenate(part) for part in zip(*found, strict=True))
        order = np.argsort(distances, axis=0, kind="stable")
        distances = np.take_along_axis(distances, order, axis=0)
        self._owners = order // k
        """Steps outwards × test rows."""
        self._sums = np.take_along_axis(sums, order[:, :, None], axis=0)
        self._is_last = np.ones(distances.shape, bool)
        """Whether no later ring is as near."""
        self._is_last[:-1] = distances[1:] != distances[:-1]

    def totals(self, members: Memberships, wanted: Indices) -> Floats:
        """Outputs × coalitions × test rows. All is whole numbers up to one last division."""
        _, tests, width = self._sums.shape
        joined, places = members.T.astype(np.float64), wanted.astype(np.float64)
        # Sizes and votes of the rows that have a whole place, and of those at the next distance.
        nearer, level = np.zeros((2, width, tests, len(members)))
        waiting = np.ones((tests, len(members)), bool)
        for owners, sums, is_last in zip(self._owners, self._sums, self._is_last, strict=True):
            level += sums.T[:, :, None] * (joined[owners] * waiting)
            ends = is_last[:, None] & waiting
            fits = ends & (nearer[0] + level[0] < places)
            np.add(nearer, level, out=nearer, where=fits)
            level *= ~fits
            waiting &= fits | ~ends
            if not waiting.any():
                break
        shared = nearer[1:] * level[0] + level[1:] * (places - nearer[0])
        return np.asarray((shared / level[0]).transpose(0, 2, 1))


def _distances(test: Floats, train: Floats) -> Iterator[Floats]:
    """For some test rows at a time, whole numbers that order the training rows by distance."""
    lengths, step = np.square(train).sum(axis=1), max(1, _DISTANCES_AT_ONCE // len(train))
    for start in range(0, len(test), step):
        yield lengths - 2 * test[start : start + step] @ train.T


def _nearest(
    test: Floats, train: Floats, rows: Indices, k: int
) -> tuple[Indices, Floats, NDArray[np.bool_]]:
    """For each test row: the k nearest of these rows, their distances, and whether more tie."""
    k, nearest, distances, cut_off = min(k, len(rows)), [], [], []
    for apart in _distances(test, train[rows]):
        limit = np.partition(apart, k - 1)[:, k - 1 : k]
        chosen = apart <= limit
        cut_off.append(np.count_nonzero(chosen, axis=1, keepdims=True) > k)
        if cut_off[-1].any():
            closer, tied = apart < limit, apart == limit
            room = k - closer.sum(axis=1, keepdims=True)
            chosen = closer | (tied & (tied.cumsum(axis=1) <= room))
        nearest.append(rows[chosen.nonzero()[1]].reshape(-1, k))
        distances.append(apart[chosen].reshape(-1, k))
    return np.vstack(nearest), np.vstack(distances), np.vstack(cut_off)


def _rings(test: Floats, train: Floats, adds: Floats, k: int) -> tuple[Floats, Floats]:
    """One owner's k nearest rings: their distances as k × test rows, and the sums of their rows."""
    distances, sums = [], []
    for apart in _distances(test, train):
        radii, totals = [], []
        for _ in range(k):
            radius = apart.min(axis=1)
            ring = (apart == radius[:, None]) & np.isfinite(apart)
            apart[ring] = np.inf
            radii.append(radius)
            totals.append(ring @ adds)
        distances.append(np.array(radii))
        sums.append(np.array(totals))
    return np.concatenate(distances, axis=1), np.concatenate(sums, axis=1)


LEARNER = NearestRows

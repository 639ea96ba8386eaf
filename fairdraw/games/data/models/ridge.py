"""scikit-learn's `Ridge` and `RidgeClassifier`, from each owner's sums of products."""

import numpy as np

from fairdraw.games.data.arithmetic import EXACT_BITS, OwnersSums, cross_products, solve
from fairdraw.games.data.encoding import ONE, Task, check_fits
from fairdraw.games.data.models.learner import Learner
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.data import DataGame


class Ridge(Learner):
    """Solves the normal equations. A class is a target of +1 on its rows and −1 on the others."""

    def __init__(self, task: Task, game: DataGame) -> None:
        super().__init__(task, game)
        self._test = _with_intercept(task.test.features)
        size = self._test.shape[1]
        check_fits(task.owners * size * (size + self.outputs), "owners × features²")
        self.cells += size * (size + self.outputs)
        self._penalties = np.full(size, float(self.parameters["alpha"] * ONE**2))
        self._penalties[0] = 0
        # Weights of this many bits keep the product with any test row exact.
        self._weight_bits = EXACT_BITS - int(np.abs(self._test).sum(axis=1).max()).bit_length()
        sums = []
        for rows in task.rows_of_each_owner():
            features = _with_intercept(task.train.features[rows])
            targets = task.train.targets[rows, None]
            if task.classes:
                targets = np.where(targets == np.arange(task.classes), 1.0, -1.0)
            sums.append(cross_products(features, np.hstack([features, targets])))
        self._sums = OwnersSums(sums)

    def scores(self, members: Memberships) -> Floats:
        system, diagonal = self._sums.over(members), np.arange(len(self._penalties))
        system[diagonal, diagonal] += self._penalties[:, None]
        weights = solve(system, self._penalties).transpose(1, 2, 0)
        shifts = self._weight_bits - np.frexp(np.abs(weights).max(axis=2, keepdims=True))[1]
        rounded = np.ldexp(np.rint(np.ldexp(weights, shifts)), -shifts)
        scores = rounded.reshape(-1, len(diagonal)) @ self._test.T
        return np.asarray(scores.reshape(self.outputs, len(members), -1))


def _with_intercept(features: Floats) -> Floats:
    return np.insert(features, 0, ONE, axis=1)


LEARNER = Ridge

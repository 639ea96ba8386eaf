"""scikit-learn's `GaussianNB`, from each owner's counts, sums and sums of squares by class."""

import numpy as np

from fairdraw.games.data.arithmetic import OwnersSums
from fairdraw.games.data.encoding import Task, check_fits
from fairdraw.games.data.models.learner import Learner
from fairdraw_common.games.algorithms.arithmetic import Floats, log, ordered_sum
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.data import DataGame


class NaiveBayes(Learner):
    """A class's score is twice the logarithm of its likelihood, less a constant."""

    def __init__(self, task: Task, game: DataGame) -> None:
        super().__init__(task, game)
        self._test = task.test.features.T.copy()
        width = len(self._test)
        check_fits(3 * task.owners * task.classes * width, "3 × owners × classes × features")
        self.cells += 3 * task.classes * width
        sums = []
        for rows in task.rows_of_each_owner():
            moments = np.zeros((3, width, task.classes), np.int64)
            for label in np.unique(task.train.targets[rows]):
                own = task.train.features[rows[task.train.targets[rows] == label]]
                whole = own.astype(np.int64)
                moments[0, :, label] = len(own)
                moments[1:, :, label] = whole.sum(axis=0), np.square(whole).sum(axis=0)
            sums.append(moments)
        self._sums = OwnersSums(sums)

    def scores(self, members: Memberships) -> Floats:
        moments = self._sums.over(members)
        _, overall = _mean_and_variance(ordered_sum(np.moveaxis(moments, 2, 0)))
        means, variances = _mean_and_variance(moments)
        # Where all rows are alike, any positive variance leaves the choice to the priors.
        widest = overall.max(axis=0)
        variances += np.where(widest > 0, float(self.parameters["var_smoothing"]) * widest, 2.0**60)
        prior = 2 * log(np.maximum(moments[0, 0], 1)) - ordered_sum(log(variances))
        scores = np.repeat(prior[..., None], self._test.shape[1], axis=2)
        term = np.empty_like(scores)
        for column, mean, precision in zip(self._test, means, 1 / variances, strict=True):
            np.square(np.subtract(column, mean[..., None], out=term), out=term)
            scores -= np.multiply(term, precision[..., None], out=term)
        return scores - scores[0] if self.outputs == 2 else scores


def _mean_and_variance(moments: Floats) -> tuple[Floats, Floats]:
    counts = np.maximum(moments[0], 1)
    means = moments[1] / counts
    return means, np.maximum(moments[2] / counts - means * means, 0)


LEARNER = NaiveBayes

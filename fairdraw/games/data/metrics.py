"""Scores many coalitions' predictions at once, as scikit-learn's metrics of these names do."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.algorithms.arithmetic import Floats, ordered_sum

Score = Callable[[Floats, NDArray[Any], int | None], Floats]
"""From a model's scores, the true targets and any positive class: each coalition's value."""


def _accuracy(scores: Floats, truth: NDArray[Any], positive: int | None) -> Floats:
    return np.asarray((_predicted(scores) == truth).sum(axis=1) / len(truth))


def _balanced_accuracy(scores: Floats, truth: NDArray[Any], positive: int | None) -> Floats:
    right = _predicted(scores) == truth
    recalls = [right[:, truth == c].sum(axis=1) / (truth == c).sum() for c in np.unique(truth)]
    return ordered_sum(np.array(recalls)) / len(recalls)


def _f1(scores: Floats, truth: NDArray[Any], positive: int | None) -> Floats:
    """The F1 of the positive class. By default it is the second of two, or the mean of more."""
    predicted, classes = _predicted(scores), np.unique(truth)
    if positive is not None:
        classes = np.array([positive])
    elif len(classes) == 2:
        classes = classes[1:]
    each = []
    for label in classes:
        chosen, actual = predicted == label, truth == label
        both = chosen.sum(axis=1) + actual.sum()
        each.append(2 * chosen[:, actual].sum(axis=1) / np.maximum(both, 1))
    return ordered_sum(np.array(each)) / len(each)


def _auc(scores: Floats, truth: NDArray[Any], positive: int | None) -> Floats:
    """The chance that a row of the second class scores above one of the first, a tie being half."""
    negatives, positives = np.sort(scores[1][:, truth == 0]), np.sort(scores[1][:, truth == 1])
    halves = [
        (below.searchsorted(above, "left") + below.searchsorted(above, "right")).sum()
        for below, above in zip(negatives, positives, strict=True)
    ]
    return np.asarray(np.array(halves) / (2 * negatives.shape[1] * positives.shape[1]))


def _r2(scores: Floats, truth: NDArray[Any], positive: int | None) -> Floats:
    spread = ordered_sum(np.square(truth - truth.sum() / len(truth)))
    return np.maximum(1 - ordered_sum(np.square(scores[0] - truth).T) / spread, 0)


def _predicted(scores: Floats) -> NDArray[np.intp]:
    """The class with the highest score. A tie goes to the first."""
    if len(scores) == 2:  # Far quicker than argmax.
        return np.asarray(scores[1] > scores[0], np.intp)
    return np.asarray(scores.argmax(axis=0))


SCORES: dict[str, Score] = {
    "accuracy": _accuracy,
    "balanced-accuracy": _balanced_accuracy,
    "f1": _f1,
    "auc": _auc,
    "r2": _r2,
}
"""The function of each of `learners.METRICS`."""

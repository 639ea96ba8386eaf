"""The losses by which predictions are scored: one class a metric, and one table of them.

A loss is a total over the questions, added from first to last. Only its ratio to the baseline's
loss is used, so it may differ from the usual figure by a constant factor.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.algorithms.arithmetic import Floats, add_in_order, log, ordered_sum
from fairdraw_common.games.predictions.combining import Sums

LEAST_PROBABILITY = 2.0**-23
"""Log-loss keeps probabilities this far from 0 and 1, as scikit-learn does for float32."""


class Metric(ABC):
    """A loss, for one set of outcomes. An outcome of classes is the index of its class."""

    predicts: ClassVar[Literal["numbers", "quantiles", "classes"]] = "numbers"
    words: ClassVar[str]
    """The loss, as a sentence names it."""
    needs_all_questions: ClassVar[bool] = False
    """Whether it holds every block in memory at once."""

    def __init__(self, outcomes: Floats, width: int, levels: Sequence[Fraction]) -> None:
        self.outcomes, self.width, self.levels = outcomes, width, levels

    @abstractmethod
    def best_constant(self) -> Sequence[float]:
        """The one answer to every question that has the least loss."""

    def to_combine(self, answers: NDArray[np.float32]) -> NDArray[np.float32]:
        """The numbers of a party that are combined with the others': by default, its answers."""
        return answers

    @abstractmethod
    def losses(self, blocks: Iterable[Sums], divisors: Floats) -> Floats:
        """Each coalition's loss, from the sums that combining gave and their divisors."""


class _OnErrors(Metric):
    """A loss that depends only on the errors, which can be combined in place of the answers."""

    def to_combine(self, answers: NDArray[np.float32]) -> NDArray[np.float32]:
        return (answers.astype(np.float64) - self._right_answers()).astype(np.float32)

    def _right_answers(self) -> Floats:
        return self.outcomes[:, None]


class Squared(_OnErrors):
    """The square of each error."""

    words = "squared error"

    def best_constant(self) -> Sequence[float]:
        return [math.fsum(self.outcomes) / len(self.outcomes)]

    def losses(self, blocks: Iterable[Sums], divisors: Floats) -> Floats:
        totals = np.zeros((self.width, len(divisors)))
        for _, errors in blocks:
            add_in_order(totals, np.square(errors, out=errors))
        return ordered_sum(totals) / (divisors * divisors)


class Absolute(_OnErrors):
    """The size of each error."""

    words = "absolute error"

    def best_constant(self) -> Sequence[float]:
        ranked, count = np.sort(self.outcomes), len(self.outcomes)
        return [(ranked[(count - 1) // 2] + ranked[count // 2]) / 2]

    def losses(self, blocks: Iterable[Sums], divisors: Floats) -> Floats:
        totals = np.zeros((self.width, len(divisors)))
        for _, errors in blocks:
            add_in_order(totals, np.abs(errors, out=errors))
        return ordered_sum(totals) / divisors


class Pinball(_OnErrors):
    """The loss of quantiles: at level τ, an error e costs (1 − τ)·e if positive and else −τ·e.

    Twice that is |e| + (1 − 2τ)·e, which needs only two sums for each level.
    """

    predicts = "quantiles"
    words = "pinball loss"

    def best_constant(self) -> Sequence[float]:
        ranked = np.sort(self.outcomes)
        return [ranked[math.ceil(level * len(ranked)) - 1] for level in self.levels]

    def losses(self, blocks: Iterable[Sums], divisors: Floats) -> Floats:
        signed, sizes = np.zeros((2, self.width, len(divisors)))
        for _, errors in blocks:
            add_in_order(signed, errors)
            add_in_order(sizes, np.abs(errors, out=errors))
        slopes = np.array([[float(1 - 2 * level)] for level in self.levels])
        return ordered_sum(sizes + slopes * signed) / divisors


class _OnClasses(Metric):
    """A loss on probabilities. Of two classes, only the second has a number."""

    predicts = "classes"

    def best_constant(self) -> Sequence[float]:
        return list(self._happened().sum(axis=0) / len(self.outcomes))

    def _happened(self) -> NDArray[np.bool_]:
        """Questions × width: whether that number's class is the outcome."""
        classes = np.arange(self.width) if self.width > 1 else np.ones(1)
        return np.asarray(self.outcomes[:, None] == classes)


class Brier(_OnClasses, Squared):
    """The squared error of each probability."""

    words = "Brier score"

    def _right_answers(self) -> Floats:
        return self._happened().astype(np.float64)


class LogLoss(_OnClasses):
    """Minus the logarithm of the probability of what happened."""

    words = "log-loss"

    def losses(self, blocks: Iterable[Sums], divisors: Floats) -> Floats:
        totals = np.zeros(len(divisors))
        for some, sums in blocks:
            outcomes = self.outcomes[some].astype(np.intp)
            if self.width > 1:
                chances = sums[np.arange(len(sums)), outcomes] / divisors
            else:
                second = sums[:, 0] / divisors
                chances = np.where(outcomes[:, None] == 1, second, 1 - second)
            add_in_order(totals, log(chances.clip(LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)))
        return -totals


class Accuracy(_OnClasses):
    """The questions whose likeliest class is wrong. A tie goes to the first class."""

    words = "rate of wrong classes"

    def losses(self, blocks: Iterable[Sums], divisors: Floats) -> Floats:
        wrong = np.zeros(len(divisors))
        for some, sums in blocks:
            chosen = sums.argmax(axis=1) if self.width > 1 else 2 * sums[:, 0] > divisors
            wrong += (chosen != self.outcomes[some, None]).sum(axis=0)
        return wrong


class Auc(_OnClasses):
    """One less the area under the ROC curve of each class against the rest, a tie being half.

    A class that is the outcome of every question, or of none, has no curve and is left out.
    """

    words = "area above the ROC curve"
    needs_all_questions = True

    def losses(self, blocks: Iterable[Sums], divisors: Floats) -> Floats:
        sums = np.concatenate([block for _, block in blocks])
        totals = np.zeros(len(divisors))
        for scores, happened in zip(sums.transpose(1, 2, 0), self._happened().T, strict=True):
            others, own = np.sort(scores[:, ~happened]), np.sort(scores[:, happened])
            if pairs := others.shape[1] * own.shape[1]:
                halves = [
                    (high.searchsorted(low, "left") + high.searchsorted(low, "right")).sum()
                    for low, high in zip(others, own, strict=True)
                ]
                totals += np.array(halves) / (2 * pairs)
        return totals


METRICS: dict[str, type[Metric]] = {
    "squared": Squared,
    "absolute": Absolute,
    "pinball": Pinball,
    "brier": Brier,
    "log-loss": LogLoss,
    "accuracy": Accuracy,
    "auc": Auc,
}

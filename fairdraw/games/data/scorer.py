"""A data game's values: each coalition's model, scored on the test rows."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.encoding import encode
from fairdraw.games.data.metrics import SCORES
from fairdraw.games.data.models import learner_for
from fairdraw.games.data.models.learner import Learner
from fairdraw.games.data.rows import Data, classes_of, spelled
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.numbers import UNIT

_STEPS = 10**6
"""Values are rounded to six decimals."""
_CELLS_AT_ONCE = 2**18
_ALL_ROWS = slice(None)


class Scorer:
    """Values coalitions afresh each time. Bit i of a mask is the i-th owner in order of name.

    The empty coalition makes the best constant prediction, and one whose rows are all of one class
    always predicts that class. It is also the game's `ScoredTest`.
    """

    def __init__(self, data: Data, game: DataGame) -> None:
        _check_defined(data, game)
        self.task = task = encode(data, game.learning.regression)
        self._game, self._score = game, SCORES[game.learning.metric]
        labels = [spelled(label) for label in task.labels]
        if game.positive is not None and game.positive not in labels:
            raise BadInput(f"no row is of the positive class, {game.positive!r}")
        self._positive = None if game.positive is None else labels.index(game.positive)
        self._holds = np.zeros((task.owners, task.classes), bool)
        """Which classes each owner has rows of."""
        if task.classes:
            self._holds[task.owner, task.train.targets] = True

    def counts(self, masks: Sequence[int]) -> list[int]:
        """Each coalition's value, in multiples of UNIT."""
        if not masks:
            return []
        steps = np.rint(self._values(masks, [_ALL_ROWS])[:, 0] * _STEPS).astype(np.int64)
        return list((steps * (UNIT.denominator // _STEPS)).tolist())

    @property
    def size(self) -> int:
        return len(self.task.test.targets)

    def rescored(self, masks: Sequence[int], picks: NDArray[np.intp]) -> Floats:
        """Each coalition's value on each of these selections of test rows, as masks × picks."""
        defined = np.ptp(self.task.test.targets[picks], axis=1) > 0
        values = np.full((len(masks), len(picks)), np.nan)
        if defined.any():
            values[:, defined] = self._values(masks, list(picks[defined]))
        return values

    @cached_property
    def learner(self) -> Learner:
        return learner_for(self.task, self._game)

    @cached_property
    def _threads(self) -> Any:
        """The limiter of threads. It knows only loaded libraries, so it comes after the learner."""
        from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

        return ThreadpoolController()

    def _values(self, masks: Sequence[int], picks: Sequence[Any]) -> Floats:
        """Masks × picks, where a pick selects the test rows to score on."""
        truths = [self.task.test.targets[pick] for pick in picks]
        constant = np.array([self._of_constants(truth) for truth in truths]).T
        batches = list(self._batches(masks))
        # More threads would slow these small products, and change the order of scikit-learn's sums.
        with self._threads.limit(limits=1):
            return np.vstack([self._of_batch(batch, picks, truths, constant) for batch in batches])

    def _batches(self, masks: Sequence[int]) -> Iterator[Memberships]:
        owners, step = self.task.owners, max(1, _CELLS_AT_ONCE // self.learner.cells)
        packed = b"".join(mask.to_bytes((owners + 7) // 8, "little") for mask in masks)
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
        members = bits.reshape(len(masks), -1)[:, :owners].astype(bool)
        return (members[start : start + step] for start in range(0, len(masks), step))

    def _of_constants(self, truth: NDArray[Any]) -> Floats:
        """The score of always predicting each class."""
        if not self.task.classes:
            return np.zeros(0)
        choices = np.eye(self.task.classes)[:, :, None]
        return self._score(
            np.broadcast_to(choices, (*choices.shape[:2], len(truth))), truth, self._positive
        )

    def _of_batch(
        self,
        members: Memberships,
        picks: Sequence[Any],
        truths: Sequence[NDArray[Any]],
        constant: Floats,
    ) -> Floats:
        values, learns = np.zeros((len(members), len(picks))), np.asarray(members.any(axis=1))
        present = members @ self._holds
        if self.task.classes:
            values = np.where(
                learns[:, None], constant[present.argmax(axis=1)], constant.max(axis=0)
            )
            learns = present.sum(axis=1) > 1
        if learns.any():
            scores = self.learner.scores(members[learns])
            if self.task.classes:
                scores[~present[learns].T] = -np.inf
            for index, (pick, truth) in enumerate(zip(picks, truths, strict=True)):
                values[learns, index] = self._score(scores[:, :, pick], truth, self._positive)
        return values


def _check_defined(data: Data, game: DataGame) -> None:
    """Refuse rows on which the metric means nothing."""
    test, target, metric = data.test, data.columns.target, game.learning.metric
    if len(classes_of(test)) < 2:
        raise BadInput(
            f"{test.path}: every row has the same {target!r}, so {option('metric', metric)} "
            "cannot tell one model from another"
        )
    if not game.learning.metric_kind.two_classes_only:
        return
    for rows in (test, *data.owners.values()):
        if len(labels := classes_of(test, rows)) > 2:
            raise BadInput(
                f"{rows.path}: {option('metric', metric)} is for two classes, and with this file "
                f"{target!r} has {len(labels):,}"
            )

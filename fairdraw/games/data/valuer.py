"""A data game's values: each coalition's model, scored on the test rows."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fairdraw.games.data.encoding import encode
from fairdraw.games.data.files import Data
from fairdraw.games.data.metrics import METRICS
from fairdraw.games.data.models import model_for
from fairdraw.games.data.models.model import Model
from fairdraw.games.data.rows import Floats, classes_of
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.costly import UNIT
from fairdraw_common.games.kinds.learning import Learning

_STEPS = 10**6
"""Values are rounded to six decimals."""
_CELLS_AT_ONCE = 2**18


class Valuer:
    """A `ValueSource` that remembers nothing."""

    def __init__(self, data: Data, learning: Learning) -> None:
        _check_defined(data, learning.metric)
        self.problem = problem = encode(data, learning.regression)
        self._learning, self._metric = learning, METRICS[learning.metric]
        self._holds = np.zeros((problem.owners, problem.classes), bool)
        """Which classes each owner has rows of."""
        if problem.classes:
            self._holds[problem.owner, problem.train.targets] = True

    def __call__(self, masks: Sequence[int]) -> list[int]:
        if not masks:
            return []
        owners = self.problem.owners
        packed = b"".join(mask.to_bytes((owners + 7) // 8, "little") for mask in masks)
        bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little")
        members = bits.reshape(len(masks), -1)[:, :owners].astype(bool)
        step = max(1, _CELLS_AT_ONCE // self._model.cells)
        # More threads would slow these small products, and change the order of scikit-learn's sums.
        with self._threads.limit(limits=1):
            values = [self._values(members[at : at + step]) for at in range(0, len(masks), step)]
        steps = np.rint(np.concatenate(values) * _STEPS).astype(np.int64)
        return list((steps * (UNIT.denominator // _STEPS)).tolist())

    @cached_property
    def _model(self) -> Model:
        return model_for(self.problem, self._learning)

    @cached_property
    def _threads(self) -> Any:
        """It knows only the libraries that are loaded, so it is made after the model."""
        from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

        return ThreadpoolController()

    @cached_property
    def _always(self) -> Floats:
        """The worth of always predicting each class."""
        truth, choices = self.problem.test.targets, np.eye(self.problem.classes)
        scores = (np.repeat(choice[:, None, None], len(truth), axis=2) for choice in choices)
        return np.concatenate([self._metric(constant, truth) for constant in scores])

    def _values(self, members: Memberships) -> Floats:
        values, learns = np.zeros(len(members)), np.asarray(members.any(axis=1))
        present = members @ self._holds
        if self.problem.classes:
            values = np.where(learns, self._always[present.argmax(axis=1)], self._always.max())
            learns = present.sum(axis=1) > 1
        if learns.any():
            scores = self._model.scores(members[learns])
            if self.problem.classes:
                scores[~present[learns].T] = -np.inf
            values[learns] = self._metric(scores, self.problem.test.targets)
        return values


def _check_defined(data: Data, metric: str) -> None:
    test, target = data.test, data.test.columns.target
    classes = classes_of(test)
    if len(classes) < 2:
        raise BadInput(
            f"{test.path}: every row has the same {target!r}, so {option('metric', metric)} "
            "cannot tell one model from another"
        )
    for rows in (test, *data.owners.values()) if metric == "auc" else ():
        if len(labels := classes_of(test, rows)) > 2:
            raise BadInput(
                f"{rows.path}: {option('metric', 'auc')} is for two classes, and with this file "
                f"{target!r} has {len(labels):,}"
            )

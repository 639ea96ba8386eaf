"""Models that scikit-learn fits afresh for each coalition."""

import platform
import re
import sys
import warnings
from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np

from fairdraw.games.data.encoding import ONE, Task
from fairdraw.games.data.models.learner import Learner
from fairdraw_common.errors import needs_extra, option
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.kinds.learning import Learning

_LEAST_PYTHON = [((1, 10), (3, 12))]
"""From which release of scikit-learn, latest first, a later Python is needed than ours may be."""


def scikit_learn_version(learning: Learning) -> str | None:
    """The version of scikit-learn that is installed, if the model uses it."""
    if not learning.uses_scikit_learn:
        return None
    with needs_extra("data", option("model", learning.model)):
        import sklearn  # type: ignore[import-untyped]
    return str(sklearn.__version__)


def scikit_learn_advice(game: DataGame) -> list[str]:
    """A warning, if the terms were made with another scikit-learn than the one installed."""
    installed, wanted = scikit_learn_version(game.learning), game.scikit_learn
    if wanted is None or installed == wanted:
        return []
    release = tuple(map(int, re.findall(r"\d+", wanted)[:2]))
    python = next((least for since, least in _LEAST_PYTHON if release >= since), (3, 0))
    install = f"pip install scikit-learn=={wanted}"
    if sys.version_info < python:
        remedy = (
            f"install fairdraw under Python {python[0]}.{python[1]} or later, which that version "
            f"needs (this is {platform.python_version()}), and there run: {install}"
        )
    else:
        remedy = f"run: {install}"
    return [
        f"Warning: the terms were made with scikit-learn {wanted}, and this is {installed}. If a "
        f"value differs, {remedy}"
    ]


class Refitted(Learner):
    """A classifier or a regressor of scikit-learn, with its random state fixed."""

    def __init__(self, task: Task, game: DataGame) -> None:
        super().__init__(task, game)
        kind = game.learning.model_kind
        path = kind.regressor if game.learning.regression else kind.classifier
        module, _, name = str(path).rpartition(".")
        self._estimator: Any = getattr(import_module(f"sklearn.{module}"), name)
        self._arguments = {
            name: float(value) if isinstance(value, Fraction) else value
            for name, value in self.parameters.items()
            if value is not None
        }
        if "random_state" in self._estimator().get_params():
            self._arguments["random_state"] = 0

    def scores(self, members: Memberships) -> Floats:
        train, test = self.task.train, self.task.test.features / ONE
        scores = np.zeros((self.outputs, len(members), len(test)))
        # `max_iter` is part of the game, so a model that has not converged is no cause to warn.
        with warnings.catch_warnings(action="ignore"):
            for index, coalition in enumerate(members):
                rows = coalition[self.task.owner]
                fitted = self._estimator(**self._arguments)
                fitted.fit(train.features[rows] / ONE, train.targets[rows])
                if not self.task.classes:
                    scores[0, index] = fitted.predict(test)
                elif not hasattr(fitted, "decision_function"):
                    scores[fitted.classes_, index] = fitted.predict_proba(test).T
                else:  # Of two classes only the second has a score, against 0 for the first.
                    scored = fitted.classes_[1:] if len(fitted.classes_) == 2 else fitted.classes_
                    scores[scored, index] = fitted.decision_function(test).T
        return scores

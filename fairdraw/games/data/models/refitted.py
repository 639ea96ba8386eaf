"""Models that scikit-learn fits afresh for each coalition."""

import warnings
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw.games.data.encoding import ONE, Problem
from fairdraw.games.data.models.model import Model
from fairdraw.games.data.rows import Floats
from fairdraw_common.errors import needs_extra, option
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.learning import Learning


def scikit_learn_version(learning: Learning) -> str | None:
    """The one that is installed, if the model uses it."""
    if not learning.uses_scikit_learn:
        return None
    with needs_extra("data", option("model", learning.model)):
        import sklearn  # type: ignore[import-untyped]
    return str(sklearn.__version__)


class Refitted(Model):
    """Logistic regression, a tree or a forest."""

    def __init__(self, problem: Problem, learning: Learning) -> None:
        super().__init__(problem, learning)
        from sklearn import ensemble, linear_model, tree

        self._estimator: Any = {
            ("logistic", False): linear_model.LogisticRegression,
            ("tree", False): tree.DecisionTreeClassifier,
            ("tree", True): tree.DecisionTreeRegressor,
            ("forest", False): ensemble.RandomForestClassifier,
            ("forest", True): ensemble.RandomForestRegressor,
        }[learning.model, learning.regression]
        self._arguments = {
            name: float(value) if isinstance(value, Fraction) else value
            for name, value in self.parameters.items()
            if value is not None
        }

    def scores(self, members: Memberships) -> Floats:
        train, test = self.problem.train, self.problem.test.features / ONE
        scores = np.zeros((self.outputs, len(members), len(test)))
        # `max_iter` is part of the game, so a model that has not converged is no cause to warn.
        with warnings.catch_warnings(action="ignore"):
            for index, coalition in enumerate(members):
                rows = coalition[self.problem.owner]
                fitted = self._estimator(random_state=0, **self._arguments)
                fitted.fit(train.features[rows] / ONE, train.targets[rows])
                if not self.problem.classes:
                    scores[0, index] = fitted.predict(test)
                elif not hasattr(fitted, "decision_function"):
                    scores[fitted.classes_, index] = fitted.predict_proba(test).T
                else:  # Of two classes only the second has a score, against 0 for the first.
                    scored = fitted.classes_[1:] if len(fitted.classes_) == 2 else fitted.classes_
                    scores[scored, index] = fitted.decision_function(test).T
        return scores

"""The models of a data game. Each predicts the test rows for many coalitions at once."""

from fairdraw.games.data.encoding import Problem
from fairdraw.games.data.models.knn import NearestRows
from fairdraw.games.data.models.model import Model
from fairdraw.games.data.models.naive_bayes import NaiveBayes
from fairdraw.games.data.models.refitted import Refitted
from fairdraw.games.data.models.ridge import Ridge
from fairdraw_common.games.kinds.learning import Learning

_IN_BULK: dict[str, type[Model]] = {"ridge": Ridge, "knn": NearestRows, "naive-bayes": NaiveBayes}


def model_for(problem: Problem, learning: Learning) -> Model:
    return (Refitted if learning.uses_scikit_learn else _IN_BULK[learning.model])(problem, learning)

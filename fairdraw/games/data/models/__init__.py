"""The models of a data game. Each predicts the test rows for many coalitions at once.

A model that `MODELS` lists with a class of scikit-learn is `Refitted`. Any other has a file here
that is named for it, and that calls its class `LEARNER`.
"""

from importlib import import_module

from fairdraw.games.data.encoding import Task
from fairdraw.games.data.models.learner import Learner
from fairdraw.games.data.models.refitted import Refitted
from fairdraw_common.games.kinds.data import DataGame


def learner_for(task: Task, game: DataGame) -> Learner:
    if game.learning.uses_scikit_learn:
        return Refitted(task, game)
    module = import_module(f"{__name__}.{game.learning.model.replace('-', '_')}")
    learner: Learner = module.LEARNER(task, game)
    return learner

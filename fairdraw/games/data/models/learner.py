"""What every model offers."""

from abc import ABC, abstractmethod
from typing import Any

from fairdraw.games.data.encoding import Task
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.games.kinds.data import DataGame


class Learner(ABC):
    """Predicts the test rows from the rows of each of some coalitions."""

    def __init__(self, task: Task, game: DataGame) -> None:
        self.task = task
        self.parameters: dict[str, Any] = game.learning.parameters
        self.outputs = task.classes or 1
        self.cells = self.outputs * len(task.test.targets)
        """About how many numbers it holds for each coalition that it works on."""

    @abstractmethod
    def scores(self, members: Memberships) -> Floats:
        """Outputs × coalitions × test rows: the predicted quantity, or a score for each class.

        The class with the highest score is predicted. Of two classes, the second's score also ranks
        the rows. Each coalition has rows, and of two classes or more; the score of a class that it
        lacks is ignored.
        """

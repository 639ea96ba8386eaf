"""What a game tells the reader of a statement about itself, and how its test can be redrawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class About:
    """A game in words. It follows from the run's files alone, so every verifier says the same."""

    sentence: str
    """What a coalition is worth, in one or two plain sentences."""
    facts: Mapping[str, str] = field(default_factory=dict)
    """By label, such as Model, Metric, Target and Test set."""
    brought: Mapping[str, str] = field(default_factory=dict)
    """By player: what it put in, such as "1,200 rows"."""
    warnings: Sequence[str] = ()
    """Whole sentences about the data. Any of them turns the verdict amber."""


class ScoredTest(Protocol):
    """The test rows or outcomes on which a game scores its coalitions."""

    @property
    def size(self) -> int:
        """How many independent items the test has: rows, or questions with all their levels."""

    def rescored(self, masks: Sequence[int], picks: NDArray[np.intp]) -> NDArray[np.float64]:
        """Each coalition's value on each redrawn test, as masks × picks.

        Bit i of a mask is the i-th player in order of name, and the empty coalition is among the
        masks. A row of `picks` lists the items of one redrawn test, with repeats. Nothing is
        trained anew for a pick. A pick on which the metric is not defined gives NaN.
        """

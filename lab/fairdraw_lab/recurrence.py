"""What the worst-case solvers share: they work back from the last sample, one sample at a time.

Each is written for the victim's expected *loss*, T·φ − E in the paper's letters (E − T·φ for a
cost), which stays small while T grows. It keeps one column of losses for each position in which
the cheaters can begin a sample: by default, for each budget that they may have left.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from fairdraw_common.errors import BadInput
from fairdraw_lab.limits import WORK_LIMIT, short_count
from fairdraw_lab.states import PRECISION, Floats, States

_CHUNK_WORK = 1 << 24
_CHUNK_CELLS = 1 << 15


class Recurrence(ABC):
    """The victim's loss under the optimal attack, for every budget up to `budget`."""

    settles: ClassVar[bool] = True
    """Whether every column is sure to stop growing, so that the work ends early."""

    def __init__(self, states: States, budget: int, columns: int, work_a_column: int) -> None:
        self.states, self.budget, self.columns = states, budget, columns
        self.work = columns * work_a_column
        """Updates in one sample."""

    def column(self, budget: int) -> int:
        """The column of a run that begins with this budget."""
        return budget

    @abstractmethod
    def advance(self, later: Floats, samples: int = 1) -> Floats:
        """The losses with 1, 2, … `samples` more samples than `later` has, one row each."""

    def unroll(self, samples: int, most_work: int | None = None) -> Iterator[Floats]:
        """The losses over 1, 2, … samples, in chunks, until `samples` or until they settle.

        One step never moves two inputs further apart, so no later sample adds more to the loss
        than the last one did, and by then that is rounding.
        """
        work = max(1, self.work)
        size = max(1, min(_CHUNK_WORK // work, _CHUNK_CELLS // self.columns))
        later, done = np.zeros(self.columns), 0
        while done < samples:
            if done * work > (most_work or WORK_LIMIT):
                raise BadInput(
                    f"the loss has not settled after {short_count(done)} samples of "
                    f"{short_count(work)} updates each, which is the limit. Ask for fewer samples "
                    "or a larger epsilon."
                )
            chunk = self.advance(later, min(size, samples - done))
            growth = np.abs(np.diff(chunk, axis=0, prepend=later[None])).max(axis=1)
            settled = np.flatnonzero(growth <= self.tolerance(chunk[-1]))
            if len(settled):
                yield chunk[: settled[0] + 1]
                return
            yield chunk
            later, done = chunk[-1], done + len(chunk)

    def tolerance(self, loss: Floats) -> float:
        """How far two rows of losses like this one may differ by rounding alone."""
        return PRECISION * (self.states.scale + abs(float(loss[-1])))

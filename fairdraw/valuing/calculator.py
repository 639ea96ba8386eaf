"""What computes a costly game's values. The cache and the workers know nothing else of a game."""

import pickle
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import cloudpickle  # type: ignore[import-untyped]

from fairdraw.user_code import describe
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.costly import ValuesByMask

Loader = Callable[[], "Calculator"]
"""Makes a calculator's twin in another process. Plain `pickle` can carry it there."""


class Calculator(ABC):
    """Computes values afresh each time, in this process."""

    least_batch = 1
    """The fewest coalitions that are worth asking for at once."""
    is_deterministic = True
    """False if it runs code that is not ours, so that some values are computed twice as a check."""
    can_resume = True
    """Whether the game's digest covers enough to use values that a killed process left behind."""

    @abstractmethod
    def counts(self, masks: Sequence[int]) -> Iterable[int]:
        """Each mask's value in multiples of UNIT. Those that come before a `BadInput` are kept."""

    def loader(self) -> Loader:
        """How another process gets a copy. Override it to read files there, and send no data."""
        try:
            return partial(_unpickle, cloudpickle.dumps(self), list(sys.path))
        except Exception as error:  # It holds a lock, a connection or the like.
            raise BadInput(f"the game cannot be sent to a worker: {describe(error)}") from None


class PlainCalculator(Calculator):
    """Computes values by the source that a game already carries, as one of predictions does."""

    def __init__(self, source: ValuesByMask) -> None:
        self._source = source

    def counts(self, masks: Sequence[int]) -> Sequence[int]:
        return self._source(masks)


def _unpickle(pickled: bytes, import_path: list[str]) -> Calculator:
    sys.path += [folder for folder in import_path if folder not in sys.path]
    calculator: Calculator = pickle.loads(pickled)
    return calculator

"""What the rest of fairdraw may ask of a protocol. Nothing else asks which protocol it is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal

from fairdraw_common.names import listed
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import Batch, Layout, Start


class Protocol(ABC):
    """A way to turn jointly drawn values into samples. The defaults draw one sample a lane."""

    batch_type: type[Batch]
    rules: tuple[str, ...] = ("unknown", "fixed", "honest", "known", "expected", "adaptive")
    """The rules that are sound with it, the default first."""
    takes: tuple[str, ...] = ("punish", "batch")
    """The optional parameters that mean something under it."""
    uniform_for_all = True
    """Whether one honest player makes the whole order uniform, and not only its own place."""
    samples_are_untouched = False
    """Whether cheaters can only choose among whole sets of samples."""

    # The words in which a reader is told of it.
    lane_name = "sample"
    step_name = "step"
    secret = "a secret value"
    """What a player commits to."""
    notation: Literal["numbers", "hex"] = "numbers"
    """How such a value is written."""
    combining = "Together, the openings decide the order."

    @abstractmethod
    def layout(self, players: int) -> Layout: ...

    def tell(self, withholders: Sequence[str], drawn: str | None) -> str:
        """What withholding did to a step, as a clause.

        `drawn` would have been placed next had everyone opened, if that is known.
        """
        return f"{listed(withholders)} withheld"

    def seeds(self, parameters: Parameters, players: int) -> int:
        """Among how many whole sets of samples the cheaters can choose."""
        return 1

    def batch_size(self, parameters: Parameters, wanted: int) -> int:
        """How many of the samples still wanted the next batch draws."""
        return min(wanted, parameters.batch)

    def lanes(self, samples: int) -> int:
        return samples

    def new_batch(self, start: Start) -> Batch:
        return self.batch_type(start, self.layout(len(start.punished)), self.lanes(start.size))

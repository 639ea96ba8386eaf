"""What the rest of fairdraw may ask of a protocol. Nothing else asks which protocol it is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from fairdraw_common import limits
from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.names import listed
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import Batch, BatchStart, Layout


class Protocol(ABC):
    """A way to turn jointly drawn values into samples. The defaults draw one sample a lane."""

    batch_type: type[Batch]
    first_format = 1
    """The first format of the terms that can name it."""
    rules: tuple[str, ...] = ("unknown", "fixed", "honest", "known", "expected", "adaptive")
    """The rules that are sound with it, the default first."""
    takes: tuple[str, ...] = ("punish", "batch")
    """The optional parameters that mean something under it."""
    uniform_for_all = True
    """Whether one honest player makes the whole order uniform, and not only its own place."""
    samples_are_untouched = False
    """Whether cheaters can only choose among whole sets of samples."""
    always_covers_all = False
    """Whether it is one step that covers every player, whoever withholds or stays away."""

    default_evaluations = 10**6
    """The most coalitions to value, if the organiser asks only for a margin."""
    default_grinding_bits: int | None = None
    """Set if its guarantee always needs a limit on the seeds that cheaters can try."""
    least_grinding_bits = limits.SAFE_GRINDING_BITS

    # The words in which a reader is told of it.
    lane_name = "sample"
    step_name = "step"
    secret = "a secret value"
    """What a player commits to."""
    notation: Literal["numbers", "hex"] = "numbers"
    """How such a value is written."""
    combining = "Together, the openings decide the order."

    @abstractmethod
    def layout(self, players: int) -> Layout:
        """The shape of the random values among that many players."""

    def full_layout(self, players: int, sealed: SealedShape | None) -> Layout:
        """`layout`, with room in each value for any sealed predictions."""
        layout = self.layout(players)
        return replace(layout, width=layout.width + sealed.size) if sealed else layout

    def tell(self, withholders: Sequence[str], drawn: str | None) -> str:
        """What withholding did to a step, as a clause.

        `drawn` would have been placed next had everyone opened, if that is known.
        """
        return f"{listed(withholders)} withheld"

    def seeds(self, parameters: Parameters, players: int) -> int:
        """Among how many whole sets of samples the cheaters can choose."""
        return 1

    def delta_divisor(self, parameters: Parameters, players: int, *, clean: bool) -> Fraction:
        """m: a bound that fails for one given seed with odds δ/m holds for the run with odds δ.

        `clean` says that every player of the game opened, and nobody withheld.
        """
        return Fraction(self.seeds(parameters, players))

    def batch_size(self, parameters: Parameters, wanted: int) -> int:
        """How many of the samples still wanted the next batch draws."""
        return min(wanted, parameters.batch)

    def lanes(self, samples: int) -> int:
        """How many lanes a batch of that many samples has."""
        return samples

    def new_batch(self, start: BatchStart) -> Batch:
        """A batch that is ready for its first step."""
        layout = self.full_layout(len(start.punished), start.parameters.sealed)
        return self.batch_type(start, layout, self.lanes(start.size))

"""How the players behaved: who withheld, who was absent, and whose samples that spoiled."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.rules.rule import Counts
from fairdraw_common.sampling.sampler import counted


@dataclass(frozen=True)
class Conduct:
    """How the players behaved up to the end of some batch. Arrays are by player."""

    counts: Counts
    withheld: NDArray[np.int64]
    absent: NDArray[np.int64]
    spoiled: NDArray[np.int64]
    """The samples on whose uniformity each player cannot rely (B_i)."""

    def after(self, batch: Batch) -> "Conduct":
        """The same counts with one more batch."""
        return Conduct(
            counted(self.counts, batch),
            self.withheld + batch.withheld.sum(axis=1),
            self.absent + batch.absent.sum(axis=1),
            self.spoiled + batch.spoiled,
        )

"""The flags that say how many runs to simulate, and where."""

from dataclasses import dataclass
from typing import Annotated

from fairdraw.options.flags import Flag


@dataclass(frozen=True)
class Runs:
    """How many runs, from which seed, in how many processes."""

    runs: Annotated[int, Flag("How many runs to simulate.", "N", least=1, most=10**6)] = 1000
    seed: Annotated[int, Flag("Fixes every random choice.", "N", default="0", least=0)] = 0
    processes: Annotated[
        int | None,
        Flag(
            "How many to work at once. It does not change the result.",
            "K",
            default="one a core",
            least=1,
            most=1024,
        ),
    ] = None

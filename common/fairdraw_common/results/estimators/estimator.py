"""What an estimator is given, and what it gives back. It knows nothing of signatures."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairdraw_common.games.game import Game
from fairdraw_common.progress import Progress
from fairdraw_common.results.conduct import Conduct
from fairdraw_common.results.history import Point
from fairdraw_common.results.report import Guarantee
from fairdraw_common.sampling.protocols.batch import Batch
from fairdraw_common.sampling.rules.rule import Counts
from fairdraw_common.sampling.sampler import Sampler


@dataclass(frozen=True)
class Share:
    """One player's exact share, and how far it may be off. The rest is as in `PlayerReport`."""

    value: Fraction | None
    epsilon: float | None = None
    margin: float | None = None
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Estimate:
    """An estimator's answer for a closed run."""

    complete: bool
    samples: int
    shares: Sequence[Share]
    """In roster order."""
    guarantee: Guarantee
    notes: Sequence[str]
    convergence: Sequence[Point]
    evaluations: int | None = None
    """The coalitions that it valued, if it counts them."""
    payout_margins: Sequence[Fraction] | None = None
    """In roster order, from an estimator whose margins hold on both sides and all at once."""


class Estimator(ABC):
    """Turns the finished batches of one run into shares."""

    def __init__(self, game: Game, sampler: Sampler, progress: Progress | None) -> None:
        """`game` is in roster order. With no `progress` nobody watches, so no history is kept."""
        self.game = game
        self.sampler = sampler
        self.progress = progress
        nobody = np.zeros(len(game.players), dtype=np.int64)
        self.conduct = Conduct(Counts(), nobody, nobody, nobody)

    def add(self, batch: Batch) -> None:
        self.conduct = self.conduct.after(batch)

    @abstractmethod
    def estimate(self) -> Estimate:
        """Once the sampler stands at the closing block."""

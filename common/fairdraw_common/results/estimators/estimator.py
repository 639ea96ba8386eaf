"""What the rest of fairdraw may ask of an estimator. Nothing else asks which estimator it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Memberships
from fairdraw_common.progress import Progress
from fairdraw_common.results.conduct import Conduct
from fairdraw_common.results.history import Point
from fairdraw_common.results.report import Guarantee, Report
from fairdraw_common.sampling.parameters import Parameters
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
    clean: bool | None = None
    """Whether the draw was clean, under a protocol whose margins depend on that."""
    left_out: tuple[int, ...] = ()
    """Who is no player of the game, for want of opened predictions. Their shares are 0."""
    edges: Sequence[tuple[Fraction, Fraction]] | None = None
    """In roster order, what each adds to nobody and to all the others, if those were valued."""
    guess: Callable[[Memberships], NDArray[np.float64]] | None = None
    """A cheap guess at any coalition's value, in the game's units and by the game's players."""


class Estimator(ABC):
    """Turns the finished batches of one run into shares. It knows nothing of signatures.

    The class describes the estimator, and an instance works on one run. The defaults describe one
    that averages over the drawn orders.
    """

    draws_orders: ClassVar[bool] = True
    """Whether it uses the run's samples, each an order. If not, it takes only their seed."""
    two_sided: ClassVar[bool] = False
    """Whether its margins hold on both sides and for all shares at once, and so for payouts."""
    chosen_by: ClassVar[tuple[str, ...]] = ()
    """The options that select it, and with it the rule of the same name."""
    ignores: ClassVar[tuple[str, ...]] = ()
    """The parameters that mean nothing under it, though the terms hold them."""
    work_name: ClassVar[str] = "samples"
    """What a run needs more of for a closer result."""
    work_heading: ClassVar[str] = "Samples"
    """The same as a heading, or on a chart's axis."""

    @classmethod
    def work_done(cls, report: Report) -> int:
        """How many of `work_name` the run took."""
        return report.samples

    @classmethod
    def most_values(cls, parameters: Parameters, players: int) -> int:
        """The most distinct coalitions that a run can ask the game for."""
        return min(parameters.max_samples * players, 1 << players)

    def __init__(self, game: Game, sampler: Sampler, progress: Progress | None) -> None:
        """Start on one run. With no `progress` nobody watches, so no history is kept.

        `game` is in roster order. With sealed predictions it has only the parties who opened.
        """
        self.game = game
        self.sampler = sampler
        self.progress = progress
        self.pinned: Sequence[Fraction] = ()
        """Values that the terms show some coalitions to have, which may refute a declared range."""
        nobody = np.zeros(sampler.players, dtype=np.int64)
        self.conduct = Conduct(Counts(), nobody, nobody, nobody)

    def add(self, batch: Batch) -> None:
        """Take in the next finished batch."""
        self.conduct = self.conduct.after(batch)

    @abstractmethod
    def estimate(self) -> Estimate:
        """The shares and their guarantee, once the sampler stands at the closing block."""

"""How a run went: the shares as they converged, and who withheld when. For display alone."""

import math
from collections.abc import Sequence

import numpy as np

from fairdraw_common.encoding.models import Answer, unless_unset
from fairdraw_common.sampling.protocols.batch import Batch

_MOST_SPANS = 64
_MOST_VIOLATED = 1000


class Point(Answer):
    """The shares at one moment of a run."""

    samples: int
    shares: tuple[float, ...]
    """After that many samples, in roster order."""
    margins: tuple[float, ...] | None = unless_unset()
    """Under the stratified estimator: each share's margin then. `samples` counts evaluations."""
    within: float | None = unless_unset()
    """Likewise the widest margin: in the pot's money if there is one."""


class History(Answer):
    """What the charts of a run show."""

    players: tuple[str, ...]
    """The roster."""
    convergence: tuple[Point, ...]
    """About 30 points for each tenfold growth, and the last sample."""
    lanes: int
    """How many samples were drawn. Under seeded: how many draws there were."""
    lane_name: str = "sample"
    """What `lanes` counts, as a word."""
    span: int
    """How many of those each count in `withheld` covers."""
    withheld: dict[str, tuple[int, ...]]
    """For each player that ever withheld: how often, span by span."""
    violated: tuple[int, ...]
    """The first thousand samples that had a violation, counted from 0."""


class Withholdings:
    """Counts who withheld when, in a bounded number of spans."""

    def __init__(self, players: tuple[str, ...]) -> None:
        self._players = players
        self._lanes = 0
        self._span = 1
        self._withheld = np.zeros((len(players), _MOST_SPANS), dtype=np.int64)
        self._violated: list[int] = []

    def add(self, batch: Batch) -> None:
        withheld, first = batch.withheld, self._lanes
        self._lanes += withheld.shape[1]
        while self._lanes > self._span * _MOST_SPANS:
            halved = self._withheld[:, ::2] + self._withheld[:, 1::2]
            self._withheld = np.hstack([halved, np.zeros_like(halved)])
            self._span *= 2
        if withheld.any():
            players, lanes = withheld.nonzero()
            np.add.at(self._withheld, (players, (first + lanes) // self._span), 1)
            room = _MOST_VIOLATED - len(self._violated)
            self._violated += (first + np.flatnonzero(batch.violated)[:room]).tolist()

    def history(self, convergence: Sequence[Point], lane_name: str) -> History:
        """The counts so far, beside the estimator's points."""
        spans = math.ceil(self._lanes / self._span)
        return History(
            players=self._players,
            convergence=tuple(convergence),
            lane_name=lane_name,
            lanes=self._lanes,
            span=self._span,
            withheld={
                name: tuple(counts[:spans])
                for name, counts in zip(self._players, self._withheld.tolist(), strict=True)
                if any(counts)
            },
            violated=tuple(self._violated),
        )

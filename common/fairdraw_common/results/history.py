"""How a run went: the shares as they converged, and who withheld when. For display alone."""

import math
from fractions import Fraction

import numpy as np

from fairdraw_common.encoding.models import Answer
from fairdraw_common.games.game import Game, Marginals
from fairdraw_common.sampling.protocols.base import Batch

_GROWTH = 1.08
_MOST_SPANS = 64
_MOST_VIOLATED = 1000


class Point(Answer):
    samples: int
    shares: tuple[float, ...]
    """After that many samples, in roster order."""


class History(Answer):
    players: tuple[str, ...]
    """The roster."""
    convergence: tuple[Point, ...]
    """About 30 points for each tenfold growth, and the last sample."""
    lanes: int
    """How many samples were drawn. Under seeded: how many draws there were."""
    span: int
    """How many of those each count in `withheld` covers."""
    withheld: dict[str, tuple[int, ...]]
    """For each player that ever withheld: how often, span by span."""
    violated: tuple[int, ...]
    """The first thousand samples that had a violation, counted from 0."""


class Historian:
    """Keeps a history of bounded size while a transcript is verified."""

    def __init__(self, game: Game) -> None:
        """`game` must be in roster order."""
        self._game = game
        self._samples = 0
        self._sums = [0] * len(game.players)
        self._points: list[Point] = []
        self._next_point = 1
        self._lanes = 0
        self._span = 1
        self._withheld = np.zeros((len(game.players), _MOST_SPANS), dtype=np.int64)
        self._violated: list[int] = []

    def add_marginals(self, marginals: Marginals) -> None:
        while len(marginals):
            taken = marginals[: self._next_point - self._samples]
            marginals = marginals[len(taken) :]
            sums = taken.sum(axis=0, dtype=object if taken.dtype == object else np.float64)
            self._sums = [old + int(new) for old, new in zip(self._sums, sums, strict=True)]
            self._samples += len(taken)
            if self._samples == self._next_point:
                self._points.append(self._point())
                self._next_point = math.ceil(self._samples * _GROWTH)

    def add_batch(self, batch: Batch) -> None:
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

    def history(self) -> History:
        unfinished = self._samples and self._points[-1].samples < self._samples
        spans = math.ceil(self._lanes / self._span)
        return History(
            players=self._game.players,
            convergence=(*self._points, *([self._point()] if unfinished else [])),
            lanes=self._lanes,
            span=self._span,
            withheld={
                name: tuple(counts[:spans])
                for name, counts in zip(self._game.players, self._withheld.tolist(), strict=True)
                if any(counts)
            },
            violated=tuple(self._violated),
        )

    def _point(self) -> Point:
        above, below = (self._game.unit / Fraction(self._samples)).as_integer_ratio()
        shares = tuple(total * above / below for total in self._sums)
        return Point(samples=self._samples, shares=shares)

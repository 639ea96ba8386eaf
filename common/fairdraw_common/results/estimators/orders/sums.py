"""Adds up the samples' marginal contributions, exactly and in bounded memory."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Marginals, Orders
from fairdraw_common.results.conduct import Conduct
from fairdraw_common.sampling.protocols.batch import Batch

_CHUNK_CELLS = 1 << 17

Observer = Callable[[Marginals], None]
"""Shown each chunk of marginal contributions in turn."""


@dataclass(frozen=True)
class Moments:
    """Each player's marginal contributions so far, in multiples of the game's unit."""

    samples: int
    sums: list[int]
    lows: list[int]
    highs: list[int]
    scatter: NDArray[np.float64]
    """Sums of squared distances from the mean."""

    @classmethod
    def of(cls, marginals: Marginals) -> "Moments":
        """The moments of one chunk of samples."""
        by_player = np.ascontiguousarray(marginals.T)
        lows, highs = by_player.min(axis=1).tolist(), by_player.max(axis=1).tolist()
        largest = max(-min(lows), max(highs))
        fits = largest * len(marginals) < 2**63
        sums = by_player.sum(axis=1, dtype=np.int64 if fits else object).tolist()
        if largest > 2**53:
            # Floats would round away the differences between such large numbers.
            by_player = by_player.astype(object) - np.array(lows, dtype=object)[:, None]
        centred = by_player.astype(np.float64)
        centred -= centred.mean(axis=1, keepdims=True)
        return cls(len(marginals), sums, lows, highs, np.einsum("ij,ij->i", centred, centred))

    def __add__(self, other: "Moments") -> "Moments":
        samples = self.samples + other.samples
        pairs = list(zip(self.sums, other.sums, strict=True))
        # How far apart the two means are, times both counts: exact, so that nothing cancels.
        gaps = [mine * other.samples - theirs * self.samples for mine, theirs in pairs]
        between = np.array(gaps, dtype=np.float64) ** 2 / (self.samples * other.samples * samples)
        return Moments(
            samples,
            [mine + theirs for mine, theirs in pairs],
            list(map(min, self.lows, other.lows)),
            list(map(max, self.highs, other.highs)),
            self.scatter + other.scatter + between,
        )


@dataclass(frozen=True)
class Totals(Conduct):
    """A run up to the end of some batch."""

    moments: Moments | None
    """None before the first sample."""


class MarginalSums:
    """Adds up the samples in chunks of one size, since a game is quickest in bulk."""

    def __init__(self, game: Game, observer: Observer | None) -> None:
        self._game = game
        self._observer = observer
        self._chunk = max(1, _CHUNK_CELLS // len(game.players))
        self._moments: Moments | None = None
        self._waiting: list[Orders] = []
        self._waiting_samples = 0

    def add(self, batch: Batch) -> None:
        for start in range(0, batch.size, self._chunk):
            self._waiting.append(batch.orders(start, min(start + self._chunk, batch.size)))
            self._waiting_samples += len(self._waiting[-1])
            if self._waiting_samples >= self._chunk:
                self._evaluate()

    def totals(self, conduct: Conduct) -> Totals:
        """The run so far, with every waiting sample evaluated."""
        self._evaluate()
        return Totals(**vars(conduct), moments=self._moments)

    def _evaluate(self) -> None:
        if not self._waiting:
            return
        marginals = self._game.marginals(np.concatenate(self._waiting))
        self._waiting, self._waiting_samples = [], 0
        added = Moments.of(marginals)
        self._moments = self._moments + added if self._moments else added
        if self._observer:
            self._observer(marginals)

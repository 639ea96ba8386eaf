"""Adds up the samples' marginal contributions, exactly and in bounded memory."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Marginals, Orders
from fairdraw_common.sampling.protocols.base import Batch
from fairdraw_common.sampling.rules.base import Counts, Rule
from fairdraw_common.sampling.sampler import counted

_CHUNK_CELLS = 1 << 17

Observer = Callable[[int, Marginals], None]
"""Shown each chunk in turn: how many samples came before it, and its marginal contributions."""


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
class Totals:
    """A run up to the end of some batch. Arrays are by player."""

    counts: Counts
    withheld: NDArray[np.int64]
    absent: NDArray[np.int64]
    spoiled: NDArray[np.int64]
    """B_i."""
    moments: Moments | None
    """None before the first sample."""


class Tally:
    def __init__(self, game: Game, rule: Rule, observer: Observer | None = None) -> None:
        """`game` must be in roster order."""
        self._game = game
        self._rule = rule
        self._observer = observer
        self._chunk = max(1, _CHUNK_CELLS // len(game.players))
        nobody = np.zeros(len(game.players), dtype=np.int64)
        self._totals = Totals(Counts(), nobody, nobody, nobody, None)
        self._checkpoint: Totals | None = None
        # Small batches are evaluated together, since a game is quickest in bulk.
        self._waiting: list[Orders] = []
        self._waiting_samples = 0

    def add(self, batch: Batch) -> None:
        for start in range(0, batch.size, self._chunk):
            self._waiting.append(batch.orders(start, min(start + self._chunk, batch.size)))
            self._waiting_samples += len(self._waiting[-1])
            if self._waiting_samples >= self._chunk:
                self._evaluate()
        before = self._totals
        self._totals = Totals(
            counted(before.counts, batch),
            before.withheld + batch.withheld.sum(axis=1),
            before.absent + batch.absent.sum(axis=1),
            before.spoiled + batch.spoiled,
            before.moments,
        )
        if self._rule.is_checkpoint(self._totals.counts):
            self._checkpoint = self.drawn()

    def drawn(self) -> Totals:
        """All the samples so far."""
        self._evaluate()
        return self._totals

    def used(self) -> Totals:
        """The samples that the report rests on: up to the last checkpoint passed, or else all."""
        return self._checkpoint or self.drawn()

    def _evaluate(self) -> None:
        if not self._waiting:
            return
        marginals = self._game.marginals(np.concatenate(self._waiting))
        self._waiting, self._waiting_samples = [], 0
        before, added = self._totals.moments, Moments.of(marginals)
        self._totals = replace(self._totals, moments=before + added if before else added)
        if self._observer:
            self._observer(before.samples if before else 0, marginals)

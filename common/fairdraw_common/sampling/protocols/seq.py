"""SeqPerm with RandElim: fill the positions from first to last, one step a position.

The k players not yet placed each draw an integer below k, and the sum modulo k picks one of them,
absentees included. If any withhold, those are placed next instead. So withholding never puts an
honest player earlier.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Orders
from fairdraw_common.names import listed
from fairdraw_common.sampling.protocols.batch import (
    Batch,
    BatchStart,
    Entropy,
    Layout,
    Mask,
    Reveal,
    Values,
    index_dtype,
)
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_common.sampling.protocols.shuffle import random_below

UNPLACED = -1


class SeqBatch(Batch):
    """One step a position, in which the players not yet placed are due."""

    def __init__(self, start: BatchStart, layout: Layout, lanes: int) -> None:
        super().__init__(start, layout, lanes)
        self.positions = np.full((self.players, lanes), UNPLACED)
        """Players × lanes."""
        self.unplaced: NDArray[np.int64] = np.full(lanes, self.players)
        """How many are left in each lane (k): none, or at least two."""
        self._withheld = self._absent = np.zeros((self.players, lanes), dtype=np.bool_)
        self._place(np.repeat(self.punished[:, None], lanes, axis=1))

    @property
    def due(self) -> Mask:
        return np.asarray(self.positions == UNPLACED)

    def random_values(self, entropy: Entropy, count: int) -> Values:
        bounds = np.repeat(np.maximum(self.unplaced, 1)[None], count, axis=0)
        return random_below(entropy, bounds).astype(self.layout.dtype)[:, :, None]

    def well_formed(self, values: Values) -> Mask:
        return values[:, :, 0] < self.unplaced

    def picked(self, reveal: Reveal) -> Mask:
        """Whom the sum of the openings picks in each lane. It counts only if nobody withheld."""
        sums = np.where(reveal.opened, reveal.values[:, :, 0], 0).sum(axis=0, dtype=np.int64)
        due = self.due
        return np.asarray(due & (due.cumsum(axis=0) == sums % np.maximum(self.unplaced, 1) + 1))

    def settle(self, reveal: Reveal) -> None:
        due, committed = self.due, reveal.committed[:, None]
        withheld = due & committed & ~reveal.opened
        self._withheld = self._withheld | withheld
        self._absent = self._absent | (due & ~committed)
        self._place(np.where(withheld.any(axis=0), withheld, self.picked(reveal)))
        self.finished = not self.unplaced.any()

    def orders(self, start: int, stop: int) -> Orders:
        self._require_finished()
        return self.positions[:, start:stop].T.argsort(axis=1)

    def settled(self, sample: int) -> list[int]:
        order: list[int] = self.positions[:, sample].argsort()[self.unplaced[sample] :].tolist()
        return order

    @property
    def withheld(self) -> Mask:
        return self._withheld

    @property
    def absent(self) -> Mask:
        return self._absent

    def _place(self, following: Mask) -> None:
        """Give these players the next positions, in roster order. The last one needs no step."""
        ranks = following.cumsum(axis=0)
        filled = self.players - self.unplaced
        self.positions = np.where(following, filled + ranks - 1, self.positions)
        self.unplaced = self.unplaced - ranks[-1]
        last = self.unplaced == 1
        if last.any():
            self.positions = np.where(self.due & last, self.players - 1, self.positions)
            self.unplaced = self.unplaced - last


class Seq(Protocol):
    """The paper's SeqPerm."""

    batch_type = SeqBatch
    uniform_for_all = False
    secret = "a secret number"
    combining = (
        "The opened numbers are added, and divided by the number of players not yet placed. The "
        "remainder, counted from 0 down this list, picks who is next. Whoever withholds is placed "
        "next instead."
    )

    def tell(self, withholders: Sequence[str], drawn: str | None) -> str:
        if drawn is None or drawn in withholders:
            return f"{listed(withholders)} withheld and went next"
        return f"{drawn} was drawn; {listed(withholders)} withheld and took its place"

    def layout(self, players: int) -> Layout:
        return Layout(width=1, dtype=index_dtype(players), drawers=range(players, 1, -1) or (0,))

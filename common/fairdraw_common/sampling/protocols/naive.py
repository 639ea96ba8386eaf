"""NaivePerm: everyone commits to a permutation, and the sample is their composition.

Start from the roster order. Each valid opening p, in roster order, rearranges it: the player at
position p[k] moves to position k. One honest permutation makes the result uniform unless somebody
withholds.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from fairdraw_common.games.game import Orders
from fairdraw_common.names import listed
from fairdraw_common.sampling.protocols.batch import (
    Batch,
    Entropy,
    Layout,
    Mask,
    Reveal,
    Values,
    index_dtype,
)
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_common.sampling.protocols.shuffle import random_orders


class NaiveBatch(Batch):
    """One step, in which everyone who is not punished is due in every lane."""

    _reveal: Reveal

    @property
    def due(self) -> Mask:
        return np.repeat(~self.punished[:, None], self.lanes, axis=1)

    def lanes_due(self) -> Mapping[int, Sequence[int]]:
        lanes = range(self.lanes)
        return {player: lanes for player, out in enumerate(self.punished.tolist()) if not out}

    def random_values(self, entropy: Entropy, count: int) -> Values:
        orders = random_orders(entropy, count * self.lanes, self.players)
        return orders.astype(self.layout.dtype).reshape(count, self.lanes, self.players)

    def well_formed(self, values: Values) -> Mask:
        # Numbers out of range land in a spare column, and so leave a hole.
        columns = self.players + 1
        seen = np.zeros((*values.shape[:2], columns), dtype=np.bool_)
        starts = np.arange(0, seen.size, columns).reshape(*values.shape[:2], 1)
        in_range = values if values.max() < columns else np.minimum(values, self.players)
        seen.reshape(-1)[starts + in_range] = True
        return np.asarray(seen[:, :, :-1].all(axis=2))

    def settle(self, reveal: Reveal) -> None:
        self._reveal = reveal
        self.finished = True

    def orders(self, start: int, stop: int) -> Orders:
        self._require_finished()
        roster = np.arange(self.players, dtype=np.uint16)
        opened, values = self._reveal.opened[:, start:stop], self._reveal.values[:, start:stop]
        if not opened.all():
            values = np.where(opened[:, :, None], values, roster)
        orders = np.tile(roster, (stop - start, 1))
        starts = np.arange(0, orders.size, self.players)[:, None]
        for permutations in values:
            orders = orders.take(starts + permutations)
        if not self.punished.any():
            return orders
        drawers = orders[~self.punished[orders]].reshape(stop - start, -1)
        return np.hstack([np.tile(roster[self.punished], (stop - start, 1)), drawers])

    @property
    def withheld(self) -> Mask:
        return self._reveal.committed[:, None] & ~self._reveal.opened

    @property
    def absent(self) -> Mask:
        return self.due & ~self._reveal.committed[:, None]


class Naive(Protocol):
    """The paper's NaivePerm."""

    batch_type = NaiveBatch
    secret = "a secret shuffle of the places"
    combining = (
        "The opened shuffles are applied to the roster, one after another. A shuffle lists the "
        "places, counted from 0, from which it takes the first player, the second, and so on."
    )

    def tell(self, withholders: Sequence[str], drawn: str | None) -> str:
        shuffles = "its shuffle was" if len(withholders) == 1 else "their shuffles were"
        return f"{listed(withholders)} withheld, and {shuffles} left out"

    def layout(self, players: int) -> Layout:
        return Layout(width=players, dtype=index_dtype(players), drawers=(players,))

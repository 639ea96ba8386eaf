"""A protocol and an estimator from outside the source tree. Every process imports this file."""

import numpy as np

from fairdraw_common.results.estimators import register
from fairdraw_common.results.estimators.estimator import Estimate, Estimator, Share
from fairdraw_common.results.estimators.stratified.guarantee import no_guarantee
from fairdraw_common.sampling.protocols import PROTOCOLS
from fairdraw_common.sampling.protocols.batch import Batch, Layout
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_common.sampling.rules.rule import Rule


class TicketBatch(Batch):
    """Everyone adds to everyone's ticket, and the players line up by ticket."""

    @property
    def due(self):
        return np.ones((self.players, self.lanes), dtype=bool)

    def random_values(self, entropy, count):
        shape = (count, self.lanes, self.players)
        return np.frombuffer(entropy(8 * np.prod(shape)), "<u8").reshape(shape)

    def well_formed(self, values):
        return np.ones(values.shape[:2], dtype=bool)

    def settle(self, reveal):
        self.reveal, self.finished = reveal, True

    def orders(self, start, stop):
        tickets = (self.reveal.values * self.reveal.opened[:, :, None]).sum(axis=0)
        return tickets[start:stop].argsort(axis=1)

    @property
    def withheld(self):
        return self.reveal.committed[:, None] & ~self.reveal.opened

    @property
    def absent(self):
        return self.due & ~self.reveal.committed[:, None]


class Tickets(Protocol):
    batch_type = TicketBatch
    takes = ("batch",)

    def layout(self, players):
        return Layout(width=players, dtype=np.dtype("<u8"), drawers=(players,))


PROTOCOLS["tickets"] = Tickets()


class ThreeOrders(Rule):
    estimator = "mirrored"
    protocols = ("naive", "seq", "tickets")

    def compute_threshold(self):
        return 3


class Mirrored(Estimator):
    """Averages over each order and its reverse, and promises nothing."""

    work_name = "pairs"

    def __init__(self, game, sampler, progress):
        super().__init__(game, sampler, progress)
        self.orders = []

    def add(self, batch):
        super().add(batch)
        self.orders += [*batch.orders(0, batch.size), *batch.orders(0, batch.size)[:, ::-1]]

    def estimate(self):
        sums = self.game.marginals(np.array(self.orders)).sum(axis=0).tolist()
        shares = [Share(total * self.game.unit / len(self.orders)) for total in sums]
        return Estimate(True, len(self.orders) // 2, shares, no_guarantee("it is a toy"), (), ())


register(Mirrored, ThreeOrders)

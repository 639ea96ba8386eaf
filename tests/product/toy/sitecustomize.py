"""A protocol from outside the source tree. Python imports this file in every process."""

import numpy as np

from fairdraw_common.sampling.protocols import PROTOCOLS
from fairdraw_common.sampling.protocols.batch import Batch, Layout
from fairdraw_common.sampling.protocols.protocol import Protocol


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

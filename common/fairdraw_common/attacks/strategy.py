"""What an adversary may decide, free of sockets and cryptography.

The same strategy plays over the network and in the simulator. In each step it chooses values,
then sees every honest opening, then chooses which of its own lanes to withhold. `Coalition`
keeps it within its budget. Arrays cover all players; rows outside the coalition are ignored.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Marginals, Orders
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import Batch, Flags, Mask, PlainReveal, Values


@dataclass(frozen=True)
class Plot:
    """Who cheats whom, and within what limits. Players are numbered as on the roster."""

    game: Game
    parameters: Parameters
    coalition: tuple[int, ...]
    victim: int
    favour: int | None = None
    budget: int | None = None
    """The most withheld lanes in the whole run (C)."""
    rate: Fraction | None = None
    """At most rate·T withheld lanes in the first T samples, for every T (f)."""

    def limit(self, samples: int) -> int | None:
        """The most withheld lanes in the first so many samples. None is no limit."""
        by_rate = None if self.rate is None else math.floor(self.rate * samples)
        return min((limit for limit in (self.budget, by_rate) if limit is not None), default=None)

    def payoffs(self, orders: Orders, player: int) -> Marginals:
        """How good each order is for the player: its gain, or its cost negated."""
        marginals = self.game.marginals(orders)[:, player]
        return -marginals if self.game.sense == "cost" else marginals


@dataclass(frozen=True)
class Rush:
    """What the coalition knows after the honest players have opened, and before it does."""

    batch: Batch
    reveal: PlainReveal
    """The step's outcome if the coalition withholds nothing more."""
    own: Mask
    """The openings that it may still withhold."""
    affordable: int | None
    """The most lanes that it can withhold from here to the batch's end. None is no limit."""
    slack: NDArray[np.int64] | None = None
    """For each lane, how many more violations may fall in it or before it. None is no limit."""

    def afford(self, wish: Mask, lanes: Iterable[int]) -> Mask:
        """As much of the wish as the limits allow, serving only these lanes, in this order."""
        return charge(None if self.slack is None else self.slack.copy(), wish, lanes)

    def outcome(self, withheld: Mask) -> Batch:
        """The batch as it would stand if these were withheld."""
        reveal = self.reveal
        return self.batch.after(
            PlainReveal(reveal.committed, reveal.opened & ~withheld, reveal.values)
        )


class Strategy:
    """Plays honestly. An adversary overrides what it does otherwise.

    The first line of a subclass's docstring describes it in `fairdraw attack --list`.
    """

    protocols: ClassVar[tuple[str, ...] | None] = None
    """The protocols that it can attack. None is all."""
    favours: ClassVar[bool] = False
    """Whether it acts on `plot.favour`. If not, a plot that has one is refused."""

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        self.plot = plot
        self.rng = rng

    def abstain(self, batch: Batch) -> Flags:
        """Who gives no commitment in time in this step. That is absence, and costs no budget."""
        return np.zeros(batch.players, dtype=np.bool_)

    def choose(self, batch: Batch) -> Values:
        """The values to commit to. One that is not well formed spoils its lane."""
        return batch.random_values(self.rng.bytes, batch.players)

    def spoil(self, batch: Batch) -> Mask:
        """Lanes given up before any opening is seen, by a commitment that will not open validly."""
        return np.zeros((batch.players, batch.lanes), dtype=np.bool_)

    def withhold(self, rush: Rush) -> Mask:
        """Lanes not to open. A lane that the budget does not cover in full is opened by all."""
        return np.zeros_like(rush.own)

    # The rest matters only on a network: how the decisions above look on the wire.

    hangs_up: ClassVar[bool] = False
    """Whether abstainers leave for good, by closing their connection."""
    posts_late: ClassVar[bool] = False
    """Whether abstainers send their commitments after the round has closed."""
    reads_commitments: ClassVar[bool] = False
    """Whether it waits for the honest commitments before sending its own."""

    def forge(self, phase: str, lane: int, record: bytes, honest: Mapping[int, bytes]) -> bytes:
        """What to send in a spoiled lane in place of `record`, in the same number of bytes.

        `phase` is "commit" or "open". `honest` holds what honest players sent in that lane.
        """
        return record if phase == "commit" else bytes(len(record))


def charge(slack: NDArray[np.int64] | None, wish: Mask, lanes: Iterable[int]) -> Mask:
    """Grant each lane's wish in full or not at all, and take what is granted out of `slack`."""
    costs = wish.sum(axis=0)
    granted = np.zeros(len(costs), dtype=np.bool_)
    for lane in lanes:
        if slack is None:
            granted[lane] = True
        elif slack[-1] == 0:
            break
        elif costs[lane] <= slack[lane:].min():
            slack[lane:] -= costs[lane]
            granted[lane] = True
    return wish & granted

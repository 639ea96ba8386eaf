"""What an adversary may decide, free of sockets and cryptography.

The same strategy plays over the network and in the simulator. In each step it chooses values,
then sees every honest opening, then chooses which of its own lanes to withhold. `Coalition`
keeps it within its budget. Arrays cover all players; rows outside the coalition are ignored.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game, Marginals, Orders
from fairdraw_common.games.predictions.contest import Answers, Outcomes
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols.batch import Batch, Flags, Mask, PlainReveal, Values
from fairdraw_common.sampling.protocols.seq import SeqBatch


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
    predictions: Mapping[str, Answers] = field(default_factory=dict, compare=False)
    """In a run on sealed predictions: the cheaters' own, by name."""
    outcomes: Outcomes | None = field(default=None, compare=False)
    """In such a run: the outcomes, if the cheaters have been told them."""

    def limit(self, samples: int) -> int | None:
        """The most withheld lanes in the first so many samples. None is no limit."""
        by_rate = None if self.rate is None else math.floor(self.rate * samples)
        return min((limit for limit in (self.budget, by_rate) if limit is not None), default=None)

    def funds(self, rush: "Rush") -> int:
        """Under a limit: the violations left for the whole run, with those that a rate will add."""
        end = rush.batch.first + rush.batch.size
        to_come = (self.limit(max(end, self.parameters.samples)) or 0) - (self.limit(end) or 0)
        return (rush.affordable or 0) + to_come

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

    @property
    def placed(self) -> Mask:
        """Under seq: who has its place in the order already, as players × lanes."""
        return ~self._under_seq("placed").due

    @property
    def drawn(self) -> Mask:
        """Under seq: who is placed next if nobody withholds, as players × lanes."""
        return self._under_seq("drawn").picked(self.reveal)

    def _under_seq(self, name: str) -> SeqBatch:
        if not isinstance(self.batch, SeqBatch):
            raise BadInput(
                f"the adversary asks for rush.{name}, but players are placed one by one only under "
                f"{option('protocol', 'seq')}"
            )
        return self.batch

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
    reason = "its strategy chose to"
    """Why it last withheld, as a clause that `fairdraw attack` prints. It may be set each time."""

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        self.plot = plot
        self.rng = rng

    def abstain(self, batch: Batch) -> Flags:
        """Who gives no commitment in time in this step. That is absence, and costs no budget."""
        return np.zeros(batch.players, dtype=np.bool_)

    def choose(self, batch: Batch) -> Values:
        """The values to commit to. One that is not well formed spoils its lane."""
        return batch.random_values(self.rng.bytes, batch.players)

    def predict(self, name: str) -> Answers:
        """What a cheater seals, as questions × numbers. Malformed predictions spoil its draw."""
        if name not in self.plot.predictions:
            raise BadInput(
                f"the cheater {name} has no predictions to seal: give {option('predictions')}"
            )
        return self.plot.predictions[name]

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

"""How a coalition steers NaivePerm: it commits to rotations, and withholds some of them.

Rotations by neighbours on the roster add up, so a run of neighbouring cheaters acts as one rotation
that it can still choose after the honest permutations are open.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.attacks.strategy import Rush
from fairdraw_common.games.algorithms.arithmetic import Indices
from fairdraw_common.games.game import Orders
from fairdraw_common.sampling.protocols.batch import Batch, Mask, PlainReveal, Values

UNREACHABLE = 10_000
"""More aborts than a roster has players. Twice this still fits in 16 bits."""


def rotations(batch: Batch, coalition: Collection[int]) -> Values:
    """The permutations to commit to: different rotations within each run of neighbours.

    With one abort, a run of k then has k+1 outcomes. One honest player between runs of a and b,
    a + b = n−1, leaves a+1 positions that the first can give and b+1 from which the second can
    reach any target. These must overlap, so two aborts suffice. Doubling steps come first, since
    their sums let log₂ n neighbours reach every rotation.
    """
    players, members = batch.players, set(coalition)
    steps = sorted(range(1, players), key=lambda step: step.bit_count() > 1)
    turns = np.zeros(players, dtype=np.intp)
    for cheats, neighbours in groupby(np.flatnonzero(~batch.punished), members.__contains__):
        if cheats:
            run = list(neighbours)
            turns[run] = steps[: len(run)]
    values = _rotation(turns, players).astype(batch.layout.dtype)
    return np.repeat(values[:, None], batch.lanes, axis=1)


@dataclass(frozen=True)
class _Neighbours:
    """Neighbouring cheaters. Both tables have a row for each net rotation."""

    members: list[int]
    aborts: NDArray[np.int16]
    withheld: NDArray[np.bool_]


class Routes:
    """For each position and lane, the way to bring one player there with the fewest aborts."""

    def __init__(self, rush: Rush, player: int) -> None:
        self._batch = batch = rush.batch
        self._stages = _stages(rush)
        self._before: list[NDArray[np.int16]] = []
        aborts = np.full((batch.players, batch.lanes), UNREACHABLE, dtype=np.int16)
        aborts[player] = 0
        for stage in self._stages:
            self._before.append(aborts)
            if isinstance(stage, _Neighbours):
                aborts = _rotated(aborts, stage)
            else:
                aborts = np.take_along_axis(aborts, stage.T, axis=0)
        self.aborts = aborts
        """Positions × lanes."""
        most = batch.players if rush.affordable is None else min(batch.players, rush.affordable)
        self.affordable: Mask = aborts <= most

    def to(self, positions: Indices, lanes: Indices) -> tuple[Mask, Orders]:
        """Who withholds in these lanes to reach these positions, and the samples that result."""
        players = self._batch.players
        withheld = np.zeros((players, len(lanes)), dtype=np.bool_)
        values = np.empty((len(self._stages), len(lanes), players), self._batch.layout.dtype)
        for index, stage in reversed(list(enumerate(self._stages))):
            if isinstance(stage, _Neighbours):
                before = self._before[index][_rotation(positions, players), lanes[:, None]]
                turns = (before + stage.aborts).argmin(axis=1)
                withheld[stage.members] = stage.withheld[turns].T
                values[index] = _rotation(turns, players)
            else:
                values[index] = stage[lanes]
            positions = values[index, np.arange(len(lanes)), positions].astype(np.intp)
        # Composing a row for each stage gives the same samples as a row for each player, sooner.
        opened = np.ones(values.shape[:2], dtype=np.bool_)
        outcome = self._batch.after(PlainReveal(opened[:, 0], opened, values))
        return withheld, outcome.orders(0, len(lanes))

    def unsteered(self) -> Orders:
        """The samples if nobody withholds."""
        return self.to(self.aborts.argmin(axis=0), np.arange(self._batch.lanes))[1]


def _stages(rush: Rush) -> list[_Neighbours | Values]:
    """The composition from first to last: runs of cheaters, and honest permutations."""
    players, opened, values = rush.batch.players, rush.reveal.opened, rush.reveal.values
    cheaters = set(np.flatnonzero(rush.own.any(axis=1)).tolist())
    identity = np.arange(players, dtype=values.dtype)
    stages: list[_Neighbours | Values] = []
    for is_run, group in groupby(
        np.flatnonzero(opened.any(axis=1)).tolist(), cheaters.__contains__
    ):
        members = list(group)
        if is_run:
            steps = tuple(values[members, 0, 0].tolist())
            stages.append(_Neighbours(members, *_net_rotations(steps, players)))
        else:
            stages += [np.where(opened[one, :, None], values[one], identity) for one in members]
    return stages


@lru_cache(maxsize=64)
def _net_rotations(
    steps: tuple[int, ...], players: int
) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
    """For each net rotation of neighbours with these steps: the fewest aborts, and who aborts."""
    aborts = np.full(players, UNREACHABLE, dtype=np.int16)
    aborts[sum(steps) % players] = 0
    withheld = np.zeros((players, len(steps)), dtype=np.bool_)
    for member, step in enumerate(steps):
        without = np.roll(aborts, -step) + 1
        better = without < aborts
        aborts[better] = without[better]
        withheld[better] = np.roll(withheld, -step, axis=0)[better]
        withheld[better, member] = True
    return aborts, withheld


def _rotated(aborts: NDArray[np.int16], run: _Neighbours) -> NDArray[np.int16]:
    """The fewest aborts to each position after these neighbours, from those before them."""
    players, twice = len(aborts), np.concatenate([aborts, aborts])
    fewest = np.full_like(aborts, UNREACHABLE)
    for turn in np.flatnonzero(run.aborts < UNREACHABLE):
        np.minimum(fewest, twice[turn : turn + players] + run.aborts[turn], out=fewest)
    return fewest


def _rotation(turns: Indices, players: int) -> Indices:
    """For each turn, the permutation that moves everyone that many places forward."""
    return (turns[:, None] + np.arange(players)) % players

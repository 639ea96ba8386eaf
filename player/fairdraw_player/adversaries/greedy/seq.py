"""Against SeqPerm: let the drawn player be placed, or have a cheater take its place.

Each choice is scored on the same random endings of the order, played out with no more cheating.
"""

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.games.algorithms.arithmetic import Indices
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_common.sampling.protocols.seq import UNPLACED, SeqBatch
from fairdraw_player.adversaries.greedy.aim import NUMBERS_AT_ONCE, Aim, Scores
from fairdraw_player.adversaries.greedy.budget import BudgetSaver

_ENDINGS = 32
_MOST_KINDS = 32
"""Tried in one step, so that a large game's answer still comes before the deadline."""


class GreedySeq(Strategy):
    """Withholds where the endings that follow are worst for the target."""

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._aim = Aim(plot)
        self._saver = BudgetSaver(plot)
        self.reason = f"a withholder is placed next, which is likely to be {self._aim.wish}"
        self._kinds = _kinds(plot, self._aim.target)

    def withhold(self, rush: Rush) -> Mask:
        batch = rush.batch
        assert isinstance(batch, SeqBatch)
        wish, damage = np.zeros_like(rush.own), np.zeros(batch.lanes)
        picked = batch.picked(rush.reveal).argmax(axis=0)
        open_lanes = np.flatnonzero(batch.due[self._aim.target] & rush.own.any(axis=0))
        at_once = max(1, NUMBERS_AT_ONCE // (_ENDINGS * batch.players))
        for start in range(0, len(open_lanes), at_once):
            lanes = open_lanes[start : start + at_once]
            ranks = self._endings(batch.positions[:, lanes].T)
            unsteered = self._scores(ranks, picked[lanes])
            for kind in self.rng.permutation(np.unique(self._kinds))[:_MOST_KINDS]:
                able = rush.own[:, lanes] & (self._kinds == kind)[:, None]
                rows = np.flatnonzero(able.any(axis=0) & (self._kinds[picked[lanes]] != kind))
                if not len(rows):
                    continue
                cheaters, tried = able[:, rows].argmax(axis=0), lanes[rows]
                harm = _harm(unsteered[rows] - self._scores(ranks[rows], cheaters), rush)
                better = harm > damage[tried]
                damage[tried[better]], wish[:, tried[better]] = harm[better], False
                wish[cheaters[better], tried[better]] = True
        done = 1 - (batch.unplaced.mean() - 2) / batch.players
        return self._saver.spend(rush, wish, damage, batch.first + batch.size * min(1, done))

    def _endings(self, positions: NDArray[np.int64]) -> NDArray[np.int16]:
        """Random ways to finish each lane's order, as ranks: lanes × endings × players.

        Rank n is left free for whoever is placed next.
        """
        lanes, players = positions.shape
        ranks = np.tile(np.arange(players, dtype=np.int16), (lanes, _ENDINGS // 2, 1))
        ranks = self.rng.permuted(ranks, axis=2)
        # Each ending is also played backwards, which cancels much of the noise.
        ranks = np.concatenate([ranks, players - 1 - ranks], axis=1) + players + 1
        return np.where(positions[:, None] == UNPLACED, ranks, positions[:, None]).astype(np.int16)

    def _scores(self, ranks: NDArray[np.int16], following: Indices) -> Scores:
        """The score of each ending, with each lane's `following` player placed next."""
        lanes, _, players = ranks.shape
        ranks = ranks.copy()
        ranks[np.arange(lanes), :, following] = players
        orders = ranks.reshape(-1, players).argsort(axis=1, kind="stable")
        return self._aim.scores(orders).reshape(lanes, _ENDINGS)


def _harm(drops: Scores, rush: Rush) -> Scores:
    """The mean drop over the endings. A limited budget is not spent on what may be noise."""
    means: Scores = drops.mean(axis=1)
    if rush.affordable is None:
        return means
    return np.where(means > 2 * drops.std(axis=1) / np.sqrt(_ENDINGS), means, 0)


def _kinds(plot: Plot, target: int) -> Indices:
    """For each player, the first that is the same to the target. One of a kind is enough to try."""
    firsts: list[int] = []
    kinds = np.arange(len(plot.game.players))
    for player in set(kinds.tolist()) - {target}:
        alike = (first for first in firsts if plot.game.interchangeable(first, player))
        kinds[player] = next(alike, player)
        if kinds[player] == player:
            firsts.append(player)
    return kinds

"""The states of one SeqPerm sample, as far as the victim's share can tell them apart.

A state is the set of players not yet placed, the victim among them. Two reductions keep them few:

1. Interchangeable players collapse into a count, and all dummies into one count. A *tally* is one
   combination of counts, written as a mixed-radix number.
2. Tallies merge into one *state* if the victim would add the same in them and the same draws lead
   to the same states. This finds what the first step cannot: groups that swap as a whole, and
   players who stop mattering once another is placed.
"""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.algorithms.arithmetic import Floats as Floats
from fairdraw_common.games.game import Game
from fairdraw_lab.limits import require_memory, short_count

Int64s = NDArray[np.int64]

PRECISION = 1e-13
"""Figures that differ by less than this part of their size differ by rounding alone."""

_ORDER_CELLS = 1 << 20
"""Players × orders handed to the game at once."""

_BYTES_A_MOVE = 48
"""Peak memory while building, for each tally and each kind of player."""


class Graph(NamedTuple):
    """States by the number of players left, the full set last. A move places one other player."""

    left: Int64s
    """By state: the players not yet placed, with the victim."""
    marginal: Floats
    """By state: what the victim adds if it is placed now."""
    first_move: Int64s
    """The moves of state s are first_move[s] up to first_move[s + 1]."""
    target: Int64s
    """By move: the state that it leads to."""
    movers: Int64s
    """By move: how many players make it."""
    forcible: NDArray[np.bool_]
    """By move: whether they are cheaters, who can make it by withholding."""


class States:
    """The graph for one game and victim. Unless `cheaters` are given, all the others cheat."""

    def __init__(self, game: Game, victim: int, cheaters: Collection[int] | None = None) -> None:
        others = [player for player in range(len(game.players)) if player != victim]
        cheating = set(others if cheaters is None else cheaters)
        kinds = _kinds(game, others, cheating)
        radices = [len(kind) + 1 for kind in kinds]
        tallies = math.prod(radices)
        require_memory(
            tallies * (len(kinds) + 1) * _BYTES_A_MOVE,
            f"against {game.players[victim]} this game has {short_count(tallies)} states",
            "The worst case needs a smaller game, or one with more interchangeable players.",
        )
        strides = np.array([math.prod(radices[:k]) for k in range(len(kinds))], np.int64)
        counts = np.arange(tallies)[:, None] // strides % np.array(radices, np.int64)
        self.counts, self.strides = counts, strides
        """For each tally, how many of each kind it has; and what one of each kind adds to it."""
        self.cheating = np.array([kind[0] in cheating for kind in kinds], np.bool_)
        """By kind."""
        self._stride = np.zeros(len(game.players), np.int64)
        for kind, stride in zip(kinds, strides, strict=True):
            self._stride[kind] = stride
        self.graph, self.state_of_tally = _merge(
            counts, strides, _marginals(game, victim, kinds, counts), self.cheating.astype(np.int64)
        )
        self.players = len(game.players)
        self.harm = 1 if game.sense == "gain" else -1
        """The victim's loss in a sample is harm · (φ − its marginal contribution)."""

    def __len__(self) -> int:
        return len(self.graph.left)

    def states_of(self, others_left: NDArray[np.bool_]) -> Int64s:
        """The state of each column of a mask of players, who are left besides the victim."""
        return np.asarray(self.state_of_tally[self._stride @ others_left])

    def state(self, others_left: Collection[int]) -> int:
        """The state in which these players are left besides the victim."""
        return int(self.state_of_tally[self._tally(others_left)])

    def after(self, others_left: Collection[int], placed: Sequence[int]) -> Int64s:
        """For each of `placed`, the state that follows if it alone is placed next."""
        return self.state_of_tally[self._tally(others_left) - self._stride[placed]]

    def _tally(self, others_left: Collection[int]) -> int:
        return int(self._stride[list(others_left)].sum())

    @cached_property
    def honest_odds(self) -> Floats:
        """By state: the chance that the victim is placed there when nobody withholds."""
        graph = self.graph
        reached = np.zeros(len(self))
        reached[-1] = 1
        source = np.repeat(np.arange(len(self)), np.diff(graph.first_move))
        for left in range(self.players, 1, -1):
            moves = slice(*graph.first_move[np.searchsorted(graph.left, [left, left + 1])])
            flow = reached[source[moves]] * graph.movers[moves] / left
            np.add.at(reached, graph.target[moves], flow)
        return reached / graph.left

    @cached_property
    def shapley(self) -> float:
        """The victim's Shapley value (φ), which is 0 if only rounding parts it from 0."""
        value = math.fsum(self.honest_odds * self.graph.marginal)
        return value if abs(value) > PRECISION * self.scale else 0.0

    @cached_property
    def own_loss(self) -> Floats:
        """By state: the victim's loss in a sample in which it is placed there."""
        return self.harm * (self.shapley - self.graph.marginal)

    @cached_property
    def scale(self) -> float:
        """The victim's mean absolute contribution (φ, if monotone): tolerances are parts of it."""
        return math.fsum(self.honest_odds * np.abs(self.graph.marginal))


def _is_dummy(game: Game, player: int) -> bool:
    bounds = game.marginal_bounds
    return bounds is not None and bounds[player][0] == bounds[player][1]


def _kinds(game: Game, others: list[int], cheating: set[int]) -> list[list[int]]:
    """The players other than the victim, grouped so that only how many are left matters."""

    def alike(first: int, second: int) -> bool:
        if (first in cheating) != (second in cheating):
            return False
        if _is_dummy(game, first) or _is_dummy(game, second):
            return _is_dummy(game, first) and _is_dummy(game, second)
        return game.interchangeable(first, second)

    kinds: list[list[int]] = []
    for player in others:
        kind = next((kind for kind in kinds if alike(kind[0], player)), None)
        if kind is None:
            kinds.append([player])
        else:
            kind.append(player)
    # With the dummies as the highest digits, the marginal contributions repeat over them.
    return sorted(kinds, key=lambda kind: _is_dummy(game, kind[0]))


def _marginals(game: Game, victim: int, kinds: list[list[int]], counts: Int64s) -> Floats:
    """By tally: what the victim adds to the players already placed."""
    period = math.prod(len(kind) + 1 for kind in kinds if not _is_dummy(game, kind[0]))
    players = len(game.players)
    step = max(1, _ORDER_CELLS // players)
    added = np.empty(period)
    for start in range(0, period, step):
        chunk = counts[start : min(start + step, period)]
        side = np.zeros((len(chunk), players), np.int8)  # −1 before the victim, +1 after it
        for k, kind in enumerate(kinds):
            side[:, kind] = np.where(np.arange(len(kind)) < chunk[:, k, None], 1, -1)
        units = game.marginals(np.argsort(side, axis=1, kind="stable"))[:, victim]
        distinct, which = np.unique(units, return_inverse=True)
        values = np.array([float(int(multiple) * game.unit) for multiple in distinct])
        added[start : start + len(chunk)] = values[which]
    return np.tile(added, len(counts) // period)


def _merge(
    counts: Int64s, strides: Int64s, marginals: Floats, cheats: Int64s
) -> tuple[Graph, Int64s]:
    """The graph, and each tally's state. Built from the victim alone up to the full set."""
    sizes = counts.sum(axis=1)
    by_size = np.split(np.argsort(sizes, kind="stable"), np.cumsum(np.bincount(sizes))[:-1])
    state_of_tally = np.zeros(len(counts), np.int64)
    levels, states = [], 0
    for size, tallies in enumerate(by_size):
        movers = counts[tallies]
        targets = state_of_tally[np.where(movers > 0, tallies[:, None] - strides, 0)]
        moves, movers = _in_standard_form(2 * targets + cheats, movers)
        signature = np.column_stack([marginals[tallies].view(np.int64), moves, movers])
        _, kept, which = np.unique(signature, axis=0, return_index=True, return_inverse=True)
        state_of_tally[tallies] = states + which
        states += len(kept)
        moves, movers = moves[kept], movers[kept]
        used = movers > 0
        left = np.full(len(kept), size + 1)
        levels.append((left, marginals[tallies[kept]], used.sum(axis=1), moves[used], movers[used]))
    left, marginal, degree, moves, movers = map(np.concatenate, zip(*levels, strict=True))
    first_move = np.concatenate([[0], np.cumsum(degree)])
    return Graph(left, marginal, first_move, moves // 2, movers, moves % 2 == 1), state_of_tally


def _in_standard_form(moves: Int64s, movers: Int64s) -> tuple[Int64s, Int64s]:
    """Each row's moves in order and each listed once, so that equal rows mean equal futures."""

    def in_order(moves: Int64s, movers: Int64s) -> tuple[Int64s, Int64s]:
        moves = np.where(movers > 0, moves, -1)
        order = np.argsort(moves, axis=1)
        return np.take_along_axis(moves, order, 1), np.take_along_axis(movers, order, 1)

    moves, movers = in_order(moves, movers)
    for k in range(1, moves.shape[1]):
        repeated = moves[:, k] == moves[:, k - 1]
        movers[repeated, k] += movers[repeated, k - 1]
        movers[repeated, k - 1] = 0
    return in_order(moves, movers)

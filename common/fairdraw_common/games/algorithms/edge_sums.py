"""The hot path of a synergy game: each edge's weight goes to the member that comes last."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from fairdraw_common.games.game import Marginals, Memberships, Orders, Worths
from fairdraw_common.games.numbers import integer_type

# Work is done in blocks of about this many cells, which stay in the processor's cache.
_BLOCK = 1 << 16
# One pair costs about as much as this many cells of the matrix.
_CELLS_PER_PAIR = 12


class EdgeSums:
    """A hypergraph, laid out to value many orders or coalitions at once."""

    def __init__(self, players: int, edges: Mapping[tuple[int, ...], int]) -> None:
        largest = sum(map(abs, edges.values()))
        self._type = integer_type(largest)
        by_size: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for edge in edges:
            by_size[len(edge)].append(edge)
        self._groups = {
            size: (np.array(group).T.copy(), np.array([edges[e] for e in group], self._type))
            for size, group in by_size.items()
        }
        self._matrix: Marginals | None = None
        if largest < 2**62 and len(by_size.get(2, ())) * _CELLS_PER_PAIR > players**2:
            (first, second), weights = self._groups.pop(2)
            self._matrix = np.zeros((players, players), np.int32 if largest < 2**31 else np.int64)
            self._matrix[first, second] = self._matrix[second, first] = weights

    def values(self, members: Memberships) -> Worths:
        """Each coalition's value: the weight of the edges that it holds whole."""
        values = np.zeros(len(members), self._type)
        if self._matrix is not None:
            # Floats multiply fastest, and are exact on sums that fit the narrower matrix.
            matrix = self._matrix.astype(float) if self._matrix.dtype == np.int32 else self._matrix
            values += ((members @ matrix) * members).sum(axis=1).astype(np.int64) // 2
        present = members.T.copy()
        for size, (edges, weights) in self._groups.items():
            step = max(1, 16 * _BLOCK // (max(1, len(members)) * size))
            for start in range(0, len(weights), step):
                inside = present[edges[:, start : start + step]].all(axis=0)
                values += (inside * weights[start : start + step, None]).sum(axis=0)
        return values

    def marginals(self, orders: Orders) -> Marginals:
        """What each player adds in each order: the weight of the edges that it completes."""
        marginals = np.zeros(orders.shape, self._type)
        step = max(1, _BLOCK // orders.shape[1])
        for start in range(0, len(orders), step):
            block = orders[start : start + step]
            # Positions × samples: who stands there, and that player's cell in the flat result.
            who = block.T.astype(np.intp, order="C")
            cells = who + np.arange(len(block)) * block.shape[1]
            flat = marginals[start : start + step].reshape(-1)
            if self._matrix is not None:
                flat[cells] = self._pairs_by_position(self._matrix, who, cells)
            if self._groups:
                self._add_edges(flat, who, cells)
        return marginals

    @staticmethod
    def _pairs_by_position(matrix: Marginals, who: Orders, cells: Orders) -> Marginals:
        """Walk along all orders at once, keeping what each player would add if it came next."""
        would_add = np.zeros(who.T.shape, matrix.dtype)
        added = np.empty(who.shape, matrix.dtype)
        for position, players in enumerate(who):
            added[position] = would_add.take(cells[position])
            would_add += matrix.take(players, axis=0)
        return added

    def _add_edges(self, flat: Marginals, who: Orders, cells: Orders) -> None:
        """Credit each edge that is not in the matrix to its last member in each order."""
        players, samples = who.shape
        columns = np.arange(samples)
        positions = np.empty(who.shape, np.int16)
        positions[who, columns] = np.arange(players)[:, None]
        for size, (members, weights) in self._groups.items():
            step = max(1, _BLOCK // (samples * size))
            for start in range(0, len(weights), step):
                last = positions[members[:, start : start + step]].max(axis=0)
                targets = cells.take(last.astype(np.intp) * samples + columns)
                np.add.at(flat, targets.ravel(), weights[start : start + step].repeat(samples))

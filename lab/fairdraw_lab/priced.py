"""Who withholds, and when, in an attack on SeqPerm that has many samples under way at once.

The optimal attack saves its budget for later samples. In a batch those are drawn beside this one,
so their chances pass while it waits. This policy puts a price on a violation instead. For each
price it knows the best play in one sample, and how many violations that is expected to take. It
takes a chance that pays at a higher price than the budget's last violation would fetch later.
"""

import numpy as np
from numba import njit

from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_lab.limits import require_memory, short_count
from fairdraw_lab.states import PRECISION, Floats, Graph, States

_PRICES = 48


class PricedPolicy:
    """The best play in one sample, at each of a range of prices from nothing upwards."""

    def __init__(self, states: States) -> None:
        require_memory(
            4 * len(states) * _PRICES * 8,
            f"the attack has {short_count(len(states))} states at each of {_PRICES} prices",
            "Draw one sample at a time.",
        )
        self._states, spread = states, float(np.ptp(states.own_loss))
        self._margin = PRECISION * _PRICES * (states.scale + spread)
        """Withholding must gain more than this, so that no budget goes on a rounding error."""
        prices = np.linspace(0, spread, _PRICES, endpoint=False)
        self._loss, self._spent, self._forced, self._spent_forcing = _solve(
            states.graph, states.own_loss, prices, self._margin
        )

    def withheld(
        self, others: Mask, drawn: Mask, cheaters: Mask, budget: int, later_samples: int
    ) -> tuple[Mask, list[int]]:
        """Who should withhold in these lanes, and the lanes in which any does, the best first.

        The masks are players × lanes: who is left besides the victim, who is placed next if nobody
        withholds, and who can withhold.
        """
        here, next_ = self._states.states_of(others), self._states.states_of(others & ~drawn)
        goes_on = np.asarray((others & drawn).any(axis=0))[:, None]
        accepted = np.where(goes_on, self._loss[next_], self._states.own_loss[here, None])
        pays = self._forced[here] > accepted + self._margin
        to_come = np.where(pays, self._spent_forcing[here] - 1, goes_on * self._spent[next_])
        expected = to_come.sum(axis=0) + later_samples * self._spent[-1]
        # Both a chance and a violation are valued in steps of price.
        offers, withheld, taken = pays.sum(axis=1), np.zeros_like(others), []
        # Among equals the last lane comes first, since under a rate it can afford the most.
        for lane in np.argsort(offers, kind="stable")[::-1].tolist():
            if budget < 1 or not offers[lane] or offers[lane] < _value_of_last(budget, expected):
                break
            price = int(np.flatnonzero(pays[lane])[-1])
            chosen = self._withholders(others[:, lane], cheaters[:, lane], price)
            withheld[chosen, lane] = True
            budget -= len(chosen)
            taken.append(lane)
        return withheld, taken

    def _withholders(self, others: Mask, cheaters: Mask, price: int) -> list[int]:
        """The best set of one or more to withhold in one lane, built one member at a time."""
        left, chosen = set(np.flatnonzero(others).tolist()), []
        while candidates := [player for player in sorted(left) if cheaters[player]]:
            targets = self._states.after(left, candidates)
            loss, forced = self._loss[targets, price], self._forced[targets, price]
            best = int(np.maximum(loss, forced).argmax())
            chosen.append(candidates[best])
            left.remove(candidates[best])
            if forced[best] <= loss[best] + self._margin:
                break
        return chosen


def _value_of_last(budget: int, expected: Floats) -> float:
    """What the budget's last violation is expected to fetch if it is kept, in steps of price.

    That is the number of prices at which the whole budget would be spent later. The violations to
    come are about Poisson, with the `expected` means, and a logistic curve stands in for that tail.
    """
    deviations = (expected - budget + 0.5) / np.sqrt(np.maximum(expected, 1e-9))
    return float((1 + np.tanh(0.85 * deviations)).sum() / 2)


@njit(cache=True)
def _solve(graph: Graph, own_loss: Floats, prices: Floats, margin: float) -> Floats:
    """Four tables of states × prices: the loss less what is paid, and the violations expected.

    The first two are before the draw, and the last two are for withholding now.
    """
    tables = np.zeros((4, len(own_loss), len(prices)))
    loss, spent, forced, spent_forcing = tables
    for state in range(len(own_loss)):
        moves = range(graph.first_move[state], graph.first_move[state + 1])
        for at, price in enumerate(prices):
            best, cost = -np.inf, 0.0
            for move in moves:
                target = graph.target[move]
                again = forced[target, at] > loss[target, at] + margin
                reached = (forced if again else loss)[target, at] - price
                if graph.forcible[move] and reached > best:
                    best, cost = reached, 1 + (spent_forcing if again else spent)[target, at]
            forced[state, at], spent_forcing[state, at] = best, cost
            total, count = (best, cost) if best > own_loss[state] + margin else (own_loss[state], 0)
            for move in moves:
                target, movers = graph.target[move], graph.movers[move]
                forces = best > loss[target, at] + margin
                total += movers * (best if forces else loss[target, at])
                count += movers * (cost if forces else spent[target, at])
            loss[state, at], spent[state, at] = total / graph.left[state], count / graph.left[state]
    return tables

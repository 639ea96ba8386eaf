"""An adversary of your own. From the checkout:

fairdraw run examples/pair-8.json --samples 200 --victim p1 \\
    --adversary examples/own_adversary.py
"""

import numpy as np

from fairdraw import Rush, Strategy


class SecondChance(Strategy):
    """One cheater withholds wherever the order without its permutation is worse for the victim."""

    protocols = ("naive",)

    def withhold(self, rush: Rush) -> np.ndarray:
        nobody = np.zeros_like(rush.own)  # players × lanes
        one = nobody.copy()
        one[self.plot.coalition[0]] = True
        return one & (self.payoffs(rush, one) < self.payoffs(rush, nobody))

    def payoffs(self, rush: Rush, withheld: np.ndarray) -> np.ndarray:
        orders = rush.outcome(withheld).orders(0, rush.batch.lanes)
        return self.plot.payoffs(orders, self.plot.victim)

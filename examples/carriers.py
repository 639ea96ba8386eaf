"""Sixteen made-up carriers pool their deliveries, and share the cost.

Each has a depot and three customers. A coalition serves all its customers from all its depots, at
the least cost that a linear program finds.
"""

import numpy as np
from scipy.optimize import linprog

CARRIERS = [f"carrier-{letter}" for letter in "abcdefghijklmnop"]
_map = np.random.RandomState(0)  # This generator draws alike in every version of NumPy.
DEPOTS = _map.randint(100, size=(16, 2))
CUSTOMERS = _map.randint(100, size=(16, 3, 2))
LOADS = _map.randint(1, 10, size=(16, 3))
CAPACITY = LOADS.sum(axis=1) + 5


def cost(coalition):
    """In loads × kilometres, on a grid of streets."""
    members = [CARRIERS.index(name) for name in coalition]
    if not members:
        return 0
    loads, customers = LOADS[members].ravel(), CUSTOMERS[members].reshape(-1, 2)
    distances = abs(DEPOTS[members, None] - customers).sum(axis=2)
    plan = linprog(
        distances.ravel(),
        A_ub=np.repeat(np.eye(len(members)), len(loads), axis=1),
        b_ub=CAPACITY[members],
        A_eq=np.tile(np.eye(len(loads)), len(members)),
        b_eq=loads,
    )
    # The best plan moves whole loads, so rounding removes only the solver's last digits.
    return round(plan.fun)

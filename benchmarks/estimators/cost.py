"""The estimator's own processor time and peak memory, on a game that costs next to nothing.

python -m benchmarks.estimators.cost
"""

import multiprocessing
import os
import time

import numpy as np

from benchmarks.estimators.ours import Bulk, estimate
from benchmarks.memory import peak_megabytes

SIZES = [(100, 100_000), (100, 1_000_000), (1000, 100_000)]


def measure(players: int, evaluations: int) -> None:
    weights = np.arange(1, players + 1) / (players * (players + 1) // 2)
    game = Bulk(players, lambda members: np.minimum(1, (members * weights).sum(axis=1)) ** 2)
    began = time.process_time()
    so_far = estimate(game, evaluations, seed=0)
    each = (time.process_time() - began) / evaluations * 1e6
    error = abs(np.array(so_far.shares, float) - weights).max()
    print(
        f"| {players:,} | {evaluations:,} | {each:.1f} | {peak_megabytes(os.getpid()):.0f} "
        f"| {float(max(so_far.margins)):.1e} | {error:.1e} |",
        flush=True,
    )


if __name__ == "__main__":
    print("| Players | Evaluations | µs each | Peak MB | Margin | Largest error |")
    print("|---" * 6 + "|", flush=True)
    for size in SIZES:
        fresh = multiprocessing.get_context("spawn").Process(target=measure, args=size)
        fresh.start()
        fresh.join()

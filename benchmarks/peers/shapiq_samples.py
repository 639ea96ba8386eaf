"""shapiq samples orders of a complete weighted graph, which it is given as a vectorised game.

Prints samples a second.

    python -m benchmarks.peers.shapiq_samples PLAYERS SAMPLES
"""

import sys
import time

import numpy as np


def weights_of(players: int) -> np.ndarray:
    return np.triu(np.random.default_rng(0).integers(1, 100, (players, players)), 1)


def main(players: int, samples: int) -> None:
    from shapiq import PermutationSamplingSV

    weights = weights_of(players).astype(np.float64)

    def worth(coalitions: np.ndarray) -> np.ndarray:
        inside = np.atleast_2d(coalitions).astype(np.float64)
        return np.einsum("ij,ij->i", inside @ weights, inside)

    sampler = PermutationSamplingSV(players)
    began = time.perf_counter()
    sampler.approximate(2 + samples * (players - 1), worth, batch_size=100)
    print(samples / (time.perf_counter() - began))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

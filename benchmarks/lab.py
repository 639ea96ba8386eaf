"""CPU time of the worst-case solver on the paper's two games: warm, one core, the best of three.

python -m benchmarks.lab
"""

import time
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from fairdraw_lab.paper.settings import GAMES, VICTIM
from fairdraw_lab.seq import SeqRecurrence
from fairdraw_lab.states import States
from fairdraw_lab.worst_case import least_samples

STEPS = 100


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    def states_of(name: str) -> States:
        return States(GAMES[name](100), VICTIM)

    def least() -> int:
        return least_samples(states_of("lower-bound"), [(20, Fraction(1, 100))])[0].samples

    samples, early = least(), seconds(least)
    in_full = seconds(
        lambda: SeqRecurrence(states_of("lower-bound"), 20).advance(np.zeros(21), samples)
    )
    print(f"lower-bound, n = 100, C = 20, ε = 0.01: least T = {samples:,} in {early:.2f} s")
    print(f"  without stopping early: {in_full / early:.1f} times as long")
    recurrence = SeqRecurrence(states_of("coauthors"), 100)
    step = seconds(lambda: recurrence.advance(np.zeros(101), STEPS)) / STEPS
    print(f"coauthors, n = 100, C = 100: {1000 * step:.1f} ms a step")
    print(f"  over {len(recurrence.states):,} states")


if __name__ == "__main__":
    main()

"""Whole runs with no network, commitments or signatures.

Everything else is the real thing: the protocol, the stopping rule, the coalition and its strategy
and the estimator. The ledger is honest, and honest players are never late.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.errors import FairdrawError, option
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.sampling.protocols.batch import Entropy, PlainReveal
from fairdraw_common.sampling.sampler import Sampler

_CHUNKS_A_PROCESS = 100


@dataclass(frozen=True)
class Outcome:
    """What a run's report would say about the victim."""

    complete: bool
    samples: int
    rounds: int
    violations: int
    share: Fraction | None
    """None if no sample was drawn."""
    promise: float | None
    """The run's ε, if its guarantee covers the victim."""
    certificate: float | None


def play(plot: Plot, coalition: Coalition, run: bytes, entropy: Entropy) -> Outcome:
    """One run, in which the honest players draw from `entropy`."""
    game = plot.game
    sampler = Sampler(plot.parameters, len(game.players), run)
    estimator = estimator_for(game, sampler)
    rounds = 0
    while (batch := sampler.batch) is not None:
        due = batch.due
        honest = due.any(axis=1) & ~coalition.members
        values = np.zeros((*due.shape, batch.layout.width), batch.layout.dtype)
        if honest.any():
            values[honest] = batch.random_values(entropy, int(honest.sum()))
        reveal = PlainReveal(honest, due & honest[:, None], values)
        # As on a network, the coalition is asked only in rounds in which a member is due.
        if due[coalition.members].any():
            move = coalition.commit(batch)
            if move.committing.any():
                seen = replace(reveal, committed=honest | move.committing)
                reveal = coalition.open(batch, move, seen)
        if finished := sampler.settle(reveal):
            estimator.add(finished)
        rounds += 2
    estimate = estimator.estimate()
    share, guarantee = estimate.shares[plot.victim], estimate.guarantee
    return Outcome(
        complete=estimate.complete,
        samples=estimate.samples,
        rounds=rounds,
        violations=estimator.conduct.counts.violations,
        share=share.value,
        promise=guarantee.epsilon if game.players[plot.victim] in guarantee.covers else None,
        certificate=share.epsilon,
    )


@dataclass(frozen=True)
class Simulation:
    plot: Plot
    strategy: type[Strategy]
    seed: int

    def outcome(self, number: int) -> Outcome:
        """Depends on the seed and the run's number alone, so not on which process computes it."""
        honest, cheaters = np.random.default_rng([self.seed, number]).spawn(2)
        coalition = Coalition(self.strategy, self.plot, cheaters)
        return play(self.plot, coalition, honest.bytes(32), honest.bytes)

    def outcomes(self, runs: int, processes: int) -> Iterator[Outcome]:
        processes = min(processes, runs)
        if processes == 1:
            yield from map(self.outcome, range(runs))
            return
        context = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(processes, context, _start_worker, (self,))
        chunk = max(1, runs // (processes * _CHUNKS_A_PROCESS))
        try:
            yield from pool.map(_outcome_in_worker, range(runs), chunksize=chunk)
        except BrokenProcessPool:
            raise FairdrawError(
                "a simulating process died, perhaps for lack of memory; try "
                f"{option('processes', '1')}"
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)


_simulation: Simulation
"""A worker's own copy, which keeps what the game and the strategy have cached."""


def _start_worker(simulation: Simulation) -> None:
    global _simulation
    _simulation = simulation
    # Ctrl-C reaches every process, and only the parent should speak of it.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _outcome_in_worker(number: int) -> Outcome:
    return _simulation.outcome(number)

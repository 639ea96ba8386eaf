"""Whole runs with no network, commitments or signatures.

Everything else is the real thing: the protocol, the stopping rule, the coalition and its strategy
and the estimator. The ledger is honest, and honest players are never late.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.sampling.protocols.batch import Entropy, PlainReveal
from fairdraw_common.sampling.sampler import Sampler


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
    """Any number of runs of one plot."""

    plot: Plot
    strategy: type[Strategy]
    seed: int

    def outcome(self, number: int) -> Outcome:
        """Depends on the seed and the run's number alone, so not on which process computes it."""
        honest, cheaters = np.random.default_rng([self.seed, number]).spawn(2)
        coalition = Coalition(self.strategy, self.plot, cheaters)
        return play(self.plot, coalition, honest.bytes(32), honest.bytes)

"""Whole runs with no network, commitments or signatures.

Everything else is the real thing: the protocol, the stopping rule, the coalition and its strategy
and the estimator. The ledger is honest, and honest players are never late.

A strategy is given nothing that the honest side uses: it has its own copy of the game, and
randomness from which theirs does not follow. That is no sandbox. Its code runs in this process.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.results.estimators.estimator import Estimate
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
    evaluations: int | None = None
    """This and the rest are for the stratified estimator."""
    margin: float | None = None
    """The victim's, in the game's units, if the guarantee covers it."""
    missed: bool | None = None
    """Whether any share was further from its Shapley value than its margin. None if the victim
    was promised nothing, or the Shapley values are not known."""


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
    has_margins = estimate.evaluations is not None and share.margin is not None
    return Outcome(
        complete=estimate.complete,
        samples=estimate.samples,
        rounds=rounds,
        violations=estimator.conduct.counts.violations,
        share=share.value,
        promise=guarantee.epsilon if game.players[plot.victim] in guarantee.covers else None,
        certificate=share.epsilon,
        evaluations=estimate.evaluations,
        margin=share.margin if has_margins else None,
        missed=_any_missed(estimate, game.shapley) if has_margins and game.shapley else None,
    )


def _any_missed(estimate: Estimate, shapley: Sequence[Fraction]) -> bool:
    # The history has the margins of those whom the guarantee leaves out, too.
    margins = estimate.convergence[-1].margins or ()
    return any(
        share.value is not None and abs(share.value - fair_share) > margin
        for share, fair_share, margin in zip(estimate.shares, shapley, margins, strict=True)
    )


@dataclass(frozen=True)
class Simulation:
    """Any number of runs of one plot."""

    plot: Plot
    strategy: type[Strategy]
    seed: int

    def outcome(self, number: int) -> Outcome:
        """Play one run. It depends only on the seed and its number, and not on the process."""
        honest, cheaters = np.random.default_rng([self.seed, number]).spawn(2)
        coalition = Coalition(self.strategy, self._cheaters_plot, _without_its_seed(cheaters))
        return play(self.plot, coalition, honest.bytes(32), honest.bytes)

    @cached_property
    def _cheaters_plot(self) -> Plot:
        """A copy of the plot and its game. A costly game's copy asks the same source for values."""
        game, stand_ins = original_of(self.plot.game), {}
        if isinstance(game, CostlyGame):
            stand_ins[id(game.source)] = lambda masks: list(game.counts(masks))
        return copy.deepcopy(self.plot, stand_ins)


def _without_its_seed(random: np.random.Generator) -> np.random.Generator:
    """The same stream of numbers, from a generator that does not record the simulation's seed."""
    state = random.bit_generator.state
    bits = np.random.PCG64(state["state"]["state"])
    bits.state = state  # type: ignore[assignment]
    return np.random.Generator(bits)

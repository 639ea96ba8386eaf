"""Whole runs with no network, commitments or signatures.

Everything else is the real thing: the protocol, the stopping rule, the coalition and its strategy
and the estimator. The ledger is honest, and honest players are never late.

A strategy is given nothing that the honest side uses: it has its own copy of the game, and
randomness from which theirs does not follow. That is no sandbox. Its code runs in this process.
"""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import compress

import numpy as np

from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.ensemble import Ensemble
from fairdraw_common.games.reordered import original_of
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.results.estimators.estimator import Estimate
from fairdraw_common.sampling.protocols.batch import Batch, Entropy, PlainReveal
from fairdraw_common.sampling.protocols.binding import BindingBatch, with_sealed
from fairdraw_common.sampling.sampler import Sampler


@dataclass(frozen=True)
class RunFigures:
    """What a run's report would say about the victim."""

    complete: bool
    samples: int
    """Drawn in the whole run, to which the rounds and violations belong too."""
    rounds: int
    violations: int
    share: Fraction | None
    """None if no sample was drawn."""
    promise: float | None
    """The run's ε, if its guarantee covers the victim."""
    certificate: float | None
    evaluations: int | None = None
    """This and the next two are for the stratified estimator."""
    margin: float | None = None
    """The victim's, in the game's units, if the guarantee covers it."""
    missed: bool | None = None
    """Whether any share was further from its Shapley value than its margin. None if the victim
    was promised nothing, or the Shapley values are not known."""
    samples_used: int = 0
    """Those that the share rests on: under the adaptive rule, up to the last checkpoint passed."""


def play(
    plot: Plot,
    coalition: Coalition,
    run: bytes,
    entropy: Entropy,
    before_step: Callable[[int, int], None] = lambda samples, steps: None,
) -> RunFigures:
    """Play one run, in which the honest players draw from `entropy`.

    `before_step` is told how many samples are finished, and how many steps of the present batch.
    """
    game = plot.game
    sampler = Sampler(plot.parameters, len(game.players), run)
    estimator = estimator_for(game, sampler)
    rounds = steps = 0
    while (batch := sampler.batch) is not None:
        before_step(batch.first, steps)
        if finished := sampler.settle(_step(plot, batch, coalition, entropy)):
            if plot.parameters.sealed:
                estimator = estimator_for(_game_of_openers(game, finished), sampler)
            estimator.add(finished)
        rounds, steps = rounds + 2, 0 if finished else steps + 1
    estimate = estimator.estimate()
    share, guarantee = estimate.shares[plot.victim], estimate.guarantee
    has_margins = estimator.two_sided and share.margin is not None
    return RunFigures(
        complete=estimate.complete,
        samples=sampler.samples if estimator.draws_orders else estimate.samples,
        rounds=rounds,
        violations=estimator.conduct.counts.violations,
        share=share.value,
        promise=guarantee.epsilon if game.players[plot.victim] in guarantee.covers else None,
        certificate=share.epsilon,
        evaluations=estimate.evaluations,
        margin=share.margin if has_margins else None,
        missed=_any_missed(estimate, game.shapley) if has_margins and game.shapley else None,
        samples_used=estimate.samples,
    )


def _step(plot: Plot, batch: Batch, coalition: Coalition, entropy: Entropy) -> PlainReveal:
    """The outcome of one commit round and its open round."""
    due = batch.due
    honest = due.any(axis=1) & ~coalition.members
    values = np.zeros((*due.shape, batch.layout.width), batch.layout.dtype)
    if honest.any():
        values[honest] = batch.random_values(entropy, int(honest.sum()))
    if shape := plot.parameters.sealed:
        answers = _ensemble_of(plot.game).answers
        packed = [shape.pack(answers[name]) for name in compress(plot.game.players, honest)]
        values[honest] = with_sealed(values[honest], packed)
    reveal = PlainReveal(honest, due & honest[:, None], values)
    # As on a network, the coalition is asked only in rounds in which a member is due.
    if due[coalition.members].any() and (move := coalition.commit(batch)).committing.any():
        return coalition.open(batch, move, replace(reveal, committed=honest | move.committing))
    return reveal


def _ensemble_of(game: Game) -> Ensemble:
    scored = original_of(game)
    assert isinstance(scored, PredictionGame)
    if scored.ensemble is None:
        raise scored.unbound()
    return scored.ensemble


def _game_of_openers(game: Game, draw: Batch) -> Game:
    """The game of predictions of those who opened, on what they opened."""
    assert isinstance(draw, BindingBatch)
    ensemble = _ensemble_of(game)
    answers = {game.players[player]: own for player, own in sorted(draw.answers.items())}
    return PredictionGame(list(answers), ensemble.contest).scored(answers, ensemble.outcomes)


def _any_missed(estimate: Estimate, shapley: Sequence[Fraction]) -> bool:
    """Whether any share is further from its Shapley value than its margin."""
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
    paired: bool = False
    """Whether each step has its own randomness, so that it is the same whatever came before."""

    def outcome(self, number: int) -> RunFigures:
        """Play one run. It depends only on the seed and its number, and not on the process."""
        honest, cheaters = np.random.default_rng([self.seed, number]).spawn(2)
        cheaters = _without_its_seed(cheaters)

        def start_afresh(samples: int, steps: int) -> None:
            for side, random in enumerate((honest, cheaters) if self.paired else ()):
                random.bit_generator.state = np.random.PCG64(
                    [self.seed, number, samples, steps, side]
                ).state

        return play(
            self.plot, self.coalition(cheaters), honest.bytes(32), honest.bytes, start_afresh
        )

    def coalition(self, random: np.random.Generator) -> Coalition:
        """The cheaters of one run, with a new instance of the strategy."""
        return Coalition(self.strategy, self._cheaters_plot, random)

    @cached_property
    def _cheaters_plot(self) -> Plot:
        """A copy of the plot and its game. A costly game's copy asks the same source for values."""
        game, stand_ins = original_of(self.plot.game), dict[int, object]()
        if isinstance(game, PredictionGame):  # The honest parties' predictions are still sealed.
            stand_ins[id(game)] = PredictionGame(game.players, copy.deepcopy(game.contest))
            stand_ins[id(game.ensemble)] = None
        elif isinstance(game, CostlyGame):
            stand_ins[id(game.source)] = lambda masks: list(game.counts(masks))
        return copy.deepcopy(self.plot, stand_ins)


def _without_its_seed(random: np.random.Generator) -> np.random.Generator:
    """The same stream of numbers, from a generator that does not record the simulation's seed."""
    state = random.bit_generator.state
    bits = np.random.PCG64(state["state"]["state"])
    bits.state = state  # type: ignore[assignment]
    return np.random.Generator(bits)

"""What a sample was worth to each player, and what it would have been without a withholding."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from fairdraw_common.games.game import Game, Sense
from fairdraw_common.log.steps import Outcome, with_what_was_shown
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.sampling.sampler import Sampler
from fairdraw_server.evaluator.work.jobs import give_way

_MOST_CELLS = 50_000_000
"""Samples × players, over all the discarded seeds of one run. Each costs what verifying does."""


def outcome_of(
    order: Sequence[str], names: Sequence[str], game: Game | None, shares: dict[str, float] | None
) -> Outcome:
    """An order, with what each player adds in it if the game is at hand."""
    adds = None
    if game and order:
        number = {name: player for player, name in enumerate(names)}
        players = [number[name] for name in order]
        counts = game.marginals(np.array([players], np.uint16))[0].tolist()
        adds = tuple(float(counts[player] * game.unit) for player in players)
    return Outcome(order=tuple(order), adds=adds, shares=shares)


class Reruns:
    """Works out a run's shares again from the steps that were thrown away, each of them once."""

    def __init__(self) -> None:
        self._shares: dict[int, dict[str, float]] = {}

    def shares(self, report: Report, game: Game, openings: Openings) -> dict[str, float] | None:
        """The shares had everyone opened in this step, which would have decided every sample."""
        batch, height = openings.step.batch, openings.step.height
        cells = (report.evaluations or report.samples) * batch.players
        if height not in self._shares and (len(self._shares) + 1) * cells <= _MOST_CELLS:
            sampler = Sampler(batch.parameters, batch.players, batch.run)
            sampler.batch = batch
            finished = sampler.settle(with_what_was_shown(openings))
            assert finished
            estimator = estimator_for(game, sampler, give_way)
            estimator.add(finished)
            shares = zip(game.players, estimator.estimate().shares, strict=True)
            self._shares[height] = {n: float(s.value) for n, s in shares if s.value is not None}
        return self._shares.get(height) or None


def worst_loss(
    sense: Sense,
    victim: str | None,
    withholders: Collection[str],
    actual: Outcome,
    others: Mapping[int, Outcome],
) -> tuple[str, int] | None:
    """Who lost most, and against which of the other outcomes.

    By chance anyone can lose, so the run's victim comes first, then those who never withheld.
    """
    sign, gets = 1 if sense == "gain" else -1, actual.gets
    losses = {
        (name, at): loss
        for at, other in others.items()
        if (other.shares is None) == (actual.shares is None)
        for name, amount in other.gets.items()
        if (loss := sign * (amount - gets[name])) > 0
    }

    def rank(loser: tuple[str, int]) -> tuple[bool, bool, float]:
        return loser[0] == victim, loser[0] not in withholders, losses[loser]

    return max(losses, key=rank, default=None)

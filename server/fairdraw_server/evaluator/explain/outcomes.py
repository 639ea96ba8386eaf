"""What a sample was worth to each player, and what it would have been without a withholding."""

from collections.abc import Mapping, Sequence

import numpy as np

from fairdraw_common.encoding.models import Answer
from fairdraw_common.games.game import Game
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.sampling.sampler import Sampler
from fairdraw_server.evaluator.explain.moves import with_what_was_shown
from fairdraw_server.evaluator.work.jobs import give_way

_MOST_CELLS = 50_000_000
"""Samples × players, over all the discarded seeds of one run. Each costs what verifying does."""


class Outcome(Answer):
    """How a sample came out, or would have."""

    order: tuple[str, ...]
    """Empty under an estimator that draws no orders."""
    adds: tuple[float, ...] | None
    """What each player of `order` adds to those before it. Null if the game is costly or large."""
    shares: dict[str, float] | None
    """The whole run's, if one step decides every sample. Null too if that is too much work."""

    @property
    def gets(self) -> dict[str, float]:
        """What was at stake for each player, as far as it is known."""
        return self.shares or dict(zip(self.order, self.adds or (), strict=False))


def outcome_of(
    order: Sequence[str], names: Sequence[str], game: Game | None, shares: dict[str, float] | None
) -> Outcome:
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
        """Had everyone opened in this step, which would then have decided every sample."""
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
    report: Report, victim: str | None, actual: Outcome, others: Mapping[int, Outcome]
) -> tuple[str, int] | None:
    """Who lost most, and against which other outcome.

    By chance anyone can lose, so the run's victim comes first, then those who never withheld.
    """
    sign, gets = 1 if report.sense == "gain" else -1, actual.gets
    honest = {player.name for player in report.players if not player.withheld}
    losses = {
        (name, at): loss
        for at, other in others.items()
        if (other.shares is None) == (actual.shares is None)
        for name, amount in other.gets.items()
        if (loss := sign * (amount - gets[name])) > 0
    }
    ranks = {which: (which[0] == victim, which[0] in honest, losses[which]) for which in losses}
    return max(ranks, key=ranks.__getitem__, default=None)

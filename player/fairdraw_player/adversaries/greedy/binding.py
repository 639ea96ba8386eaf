"""Against binding: each subset of the coalition's openings gives a seed, and it opens the best.

Every subset but the whole makes the draw unclean, so that the estimator values more coalitions and
the seed matters less. That is the protocol's defence, and this attack measures what is left.
"""

from collections.abc import Iterator
from itertools import chain, combinations, islice

import numpy as np

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.results.estimators.stratified.estimation import Estimation
from fairdraw_common.sampling.protocols.batch import Mask
from fairdraw_common.sampling.protocols.binding import BindingBatch
from fairdraw_player.adversaries.greedy.aim import Aim

_MOST_SEEDS = 32
_MOST_EVALUATIONS = 100_000
"""No further seed is tried after this many, so that the answer comes before the deadline."""


class GreedyBinding(Strategy):
    """Runs the whole estimator on the seed of each subset, those with the fewest withheld first."""

    def __init__(self, plot: Plot, rng: np.random.Generator) -> None:
        super().__init__(plot, rng)
        self._aim = Aim(plot)
        if plot.parameters.sealed and plot.outcomes is None:
            raise BadInput(
                "greedy cannot tell which openings would hurt the victim without the outcomes. "
                f"Give them with {option('truth')}, as if the referee had leaked them"
            )

    def withhold(self, rush: Rush) -> Mask:
        tried: list[tuple[float, Mask]] = []
        evaluations = 0
        for withheld in self._choices(rush):
            draw = rush.outcome(withheld)
            assert isinstance(draw, BindingBatch)
            share, cost = self._share(draw)
            tried.append((share, withheld))
            evaluations += cost
            if evaluations > _MOST_EVALUATIONS and len(tried) > 1:
                break
        share, withheld = min(tried, key=lambda one: self._aim.sign * one[0])
        what = "part of the pot" if self.plot.parameters.sealed else "share"
        self.reason = (
            f"of {len(tried)} seeds tried, this one takes the {what} of "
            f"{self.plot.game.players[self._aim.target]} from {tried[0][0]:.4g} to {share:.4g}"
        )
        return withheld

    def _choices(self, rush: Rush) -> Iterator[Mask]:
        """The sets of withholders to try, smallest first, and no more than the terms allow for."""
        members = self.rng.permutation(np.flatnonzero(rush.own[:, 0])).tolist()
        most = len(members) if rush.affordable is None else min(len(members), rush.affordable)
        subsets = chain.from_iterable(combinations(members, size) for size in range(most + 1))
        for subset in islice(
            subsets, min(_MOST_SEEDS, 1 << (self.plot.parameters.grinding_bits or 0))
        ):
            yield np.isin(np.arange(rush.batch.players), subset)[:, None]

    def _share(self, draw: BindingBatch) -> tuple[float, int]:
        """What the target would get from this draw, and the evaluations that it took to find."""
        if not draw.in_game[self._aim.target]:
            return 0.0, 0
        game = self._game_of(draw)
        estimation = Estimation(game, self.plot.parameters, draw.seed, clean=bool(draw.clean))
        for _ in estimation.stages():
            pass
        shares = estimation.so_far.shares
        share = shares[game.players.index(self.plot.game.players[self._aim.target])]
        if self.plot.parameters.sealed:
            # Who opens changes the total too, so it is the payout that counts.
            paid = sum(shares) > 0 and share > 0
            share = share / sum(one for one in shares if one > 0) if paid else 0 * share
        return float(share), estimation.counted.evaluations

    def _game_of(self, draw: BindingBatch) -> Game:
        """The game that this draw settles: with sealed predictions, that of those who open."""
        game, names = original_of(self.plot.game), self.plot.game.players
        if not isinstance(game, PredictionGame):
            return self.plot.game
        assert self.plot.outcomes is not None
        answers = {names[player]: own for player, own in sorted(draw.answers.items())}
        return in_order(game.scored(answers, self.plot.outcomes), list(answers))

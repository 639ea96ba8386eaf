"""The course of an estimate: enumerate the rarest sizes, and draw the others in stages.

Invariant: all that a stage uses (its odds, its surrogate and its length) is settled from earlier
values, before any of its coalitions is drawn. The proof of the margin needs nothing else of them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairdraw_common.games.game import Game, Memberships
from fairdraw_common.results.estimators.stratified.coalitions import (
    draw_coalitions,
    every_coalition,
)
from fairdraw_common.results.estimators.stratified.plan import (
    Plan,
    coarse,
    plan_stage,
    surprise_of,
)
from fairdraw_common.results.estimators.stratified.surrogate import Surrogate
from fairdraw_common.results.estimators.stratified.tally import ROUNDING, Stage, Tally
from fairdraw_common.results.estimators.stratified.valuer import BATCH, Integers, Valuer
from fairdraw_common.results.payouts import stated_margins
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

_CELLS_A_BLOCK = 1 << 17
"""Coalitions × players worked on between two ticks."""
_FIRST_STAGE_DISCOUNT = 8


@dataclass(frozen=True)
class Standing:
    """The shares so far, in the game's units."""

    shares: list[Fraction]
    margins: list[Fraction] | None = None
    """None while sizes are left and nothing has been drawn."""
    stated: list[Fraction] | None = None
    """The margins in the units of `within`."""


class Course:
    """One estimate, from one seed. `tick` is called every few milliseconds of work."""

    def __init__(
        self,
        game: Game,
        parameters: Parameters,
        seed: bytes,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        assert parameters.worth
        assert parameters.evaluations
        self._parameters, self._seed, self._tick = parameters, seed, tick
        self._players = players = len(game.players)
        self._budget = parameters.evaluations
        self.valuer = Valuer(game, parameters.worth)
        seeds = protocol_named(parameters.protocol).seeds(parameters, players)
        self.tally = Tally(players, surprise_of(players, seeds, parameters.delta))
        self.sizes = range(1, players)
        """Those that are not enumerated."""
        self.expected = 0
        """The evaluations in all, as last forecast."""
        self._surrogate = Surrogate(players)
        empty, full = self.valuer.values(np.array([[False] * players, [True] * players]))
        self._mean_share = (full - empty) * game.unit / players
        self._enumerated = [Fraction(0)] * players
        self.standing = self._as_enumerated()

    @property
    def exact(self) -> bool:
        return not self.sizes or not self.valuer.step

    @property
    def reached(self) -> bool:
        within, stated = self._parameters.within, self.standing.stated
        return self.exact or bool(within and stated and max(stated) <= within)

    def stages(self) -> Iterator[Standing]:
        """Runs to the end, and gives each standing that has margins."""
        while not (self.reached or self.valuer.stray) and self._left:
            plan, wanted = self._plan()
            self.expected = self.valuer.evaluations + wanted
            if self._pays_to_enumerate(plan, wanted):
                self._enumerate()
            else:
                self._draw(plan.odds, wanted)
                yield self.standing
        if self.exact:
            yield self.standing

    @property
    def _left(self) -> int:
        return self._budget - self.valuer.evaluations

    @property
    def _rarest(self) -> list[int]:
        return sorted({self.sizes[0], self.sizes[-1]})

    def _plan(self) -> tuple[Plan, int]:
        """The next stage's odds, and the draws that are still wanted."""
        tally, target = self.tally, self._target()
        draws = tally.draws + self._left
        plan = plan_stage(self._surrogate, self.sizes, tally.surprise, draws, target)
        if target is None or target <= plan.floor:
            return plan, self._left
        return plan, min(self._left, coarse(tally.draws_to_reach(target, plan)))

    def _target(self) -> Fraction | None:
        """The margin, in steps and before rounding, that would about meet `within`."""
        parameters, margin = self._parameters, self._parameters.within
        if margin is None:
            return None
        if coin := parameters.coin:
            allowed = margin - coin
            margin = allowed * self._mean_share * self._players / Fraction(parameters.pot or 0)
            # Under `negative` zero, a payout's margin also depends on the others' shares.
            stated = stated_margins(parameters, self.standing.shares, [margin] * self._players)
            margin *= allowed / (max(stated) - coin or allowed)
        return Fraction(max(1, margin // self.valuer.step - ROUNDING))

    def _pays_to_enumerate(self, plan: Plan, wanted: int) -> bool:
        """Whether the rarest sizes, or all that are left, have no more coalitions than draws."""
        if self.valuer.evaluations - self.tally.draws + wanted >= 1 << self._players:
            return True
        count = sum(math.comb(self._players, size) for size in self._rarest)
        return count * int(plan.odds.sum()) <= wanted * int(plan.odds[self._rarest].sum())

    def _enumerate(self) -> None:
        players = self._players
        for size in self._rarest:
            held = np.zeros(players, object)
            for members in every_coalition(players, size):
                values = self.valuer.values(members)
                heights = self.valuer.heights(values)
                for rows in self._blocks(len(members)):
                    row, member = members[rows].nonzero()
                    np.add.at(held, member, values[rows][row])
                    self._misses(members[rows], heights[rows])
            weight = self.valuer.unit / (size * (players - size) * math.comb(players, size))
            for player, part in enumerate(players * held - held.sum()):
                self._enumerated[player] += weight * part
        self.sizes = self.sizes[1:-1]
        self._surrogate.refit()
        if self.exact or not self.tally.draws:
            self.standing = self._as_enumerated()

    def _draw(self, odds: Integers, wanted: int) -> None:
        tally, step = self.tally, self.valuer.step
        if tally.draws:
            length = min(self._left, max(tally.draws // 32, min(wanted, tally.draws // 2 + 1)))
        else:
            # Nothing is known of the noise yet, so little is drawn, and little is staked on it.
            length, odds = min(4 * self._players, wanted // 16 + 1), odds * _FIRST_STAGE_DISCOUNT
        stage = Stage(odds)
        while stage.draws < length:
            members = self._next_batch(odds, tally.draws + stage.draws, length - stage.draws)
            heights = self.valuer.heights(self.valuer.values(members))
            for rows in self._blocks(len(members)):
                stage.add(members[rows], self._misses(members[rows], heights[rows]))
        guessed, divisor = self._surrogate.parts(self.sizes)
        known = (
            part / step + Fraction(guess, divisor)
            for part, guess in zip(self._enumerated, guessed, strict=True)
        )
        tally.add(stage, known, stage.gains(self._tick))
        self._surrogate.refit()
        shares = [self._mean_share + estimate * step for estimate in tally.estimates()]
        self.standing = self._with_margins(shares, [margin * step for margin in tally.margins()])

    def _next_batch(self, odds: Integers, first: int, most: int) -> Memberships:
        return np.concatenate(
            [
                draw_coalitions(
                    self._seed, self._players, odds, first + rows.start, first + rows.stop
                )
                for rows in self._blocks(min(BATCH, most))
            ]
        )

    def _misses(self, members: Memberships, heights: Integers) -> Integers:
        misses = heights - self._surrogate.guess(members)
        self._surrogate.learn(members, misses)
        return misses

    def _blocks(self, rows: int) -> Iterator[slice]:
        at_once = _CELLS_A_BLOCK // self._players
        for start in range(0, rows, at_once):
            self._tick()
            yield slice(start, min(rows, start + at_once))

    def _as_enumerated(self) -> Standing:
        shares = [self._mean_share + part for part in self._enumerated]
        if not self.exact:
            return Standing(shares)
        return self._with_margins(shares, [Fraction(0)] * self._players)

    def _with_margins(self, shares: list[Fraction], margins: list[Fraction]) -> Standing:
        return Standing(shares, margins, stated_margins(self._parameters, shares, margins))

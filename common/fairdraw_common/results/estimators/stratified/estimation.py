"""The course of an estimate: enumerate the rarest sizes, and draw the others in stages.

Invariant: all that a stage uses (its odds, its surrogate and its length) is settled from earlier
values, before any of its coalitions is drawn. The proof of the margin needs nothing else of them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairdraw_common.games.game import Game, Memberships, Worths
from fairdraw_common.results.estimators.stratified.coalitions import (
    draw_coalitions,
    every_coalition,
)
from fairdraw_common.results.estimators.stratified.plan import surprise_of
from fairdraw_common.results.estimators.stratified.schedule import next_move, rarest, target_of
from fairdraw_common.results.estimators.stratified.sums import Sums
from fairdraw_common.results.estimators.stratified.surrogate import Surrogate
from fairdraw_common.results.estimators.stratified.tally import Stage, Tally
from fairdraw_common.results.estimators.stratified.valuer import BATCH, Integers, Valuer
from fairdraw_common.results.payouts import stated_margins
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

_CELLS_A_BLOCK = 1 << 17
"""Coalitions × players worked on between two ticks."""


@dataclass(frozen=True)
class SharesSoFar:
    """The shares so far, in the game's units."""

    shares: list[Fraction]
    margins: list[Fraction] | None = None
    """None while sizes are left and nothing has been drawn."""
    stated: list[Fraction] | None = None
    """The margins in the units of `within`."""


class Estimation:
    """One estimate, from one seed. `tick` is called every few milliseconds of work."""

    def __init__(
        self,
        game: Game,
        parameters: Parameters,
        seed: bytes,
        tick: Callable[[], None] = lambda: None,
        *,
        clean: bool = False,
    ) -> None:
        assert parameters.worth
        assert parameters.evaluations
        self._parameters, self._seed, self._tick = parameters, seed, tick
        self._players = players = len(game.players)
        self._budget = parameters.evaluations
        self.valuer = Valuer(game, parameters.worth)
        seeds = protocol_named(parameters.protocol).delta_divisor(parameters, players, clean=clean)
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

    def stages(self) -> Iterator[SharesSoFar]:
        """Runs to the end, and gives each standing that has margins."""
        valuer = self.valuer
        while not (self.reached or valuer.stray) and (left := self._budget - valuer.evaluations):
            target = target_of(self._parameters, self.standing.shares, valuer.step)
            move = next_move(self._surrogate, self.tally, self.sizes, left, target)
            self.expected = valuer.evaluations + move.wanted
            if move.draws:
                self._draw(move.odds, move.draws)
                yield self.standing
            else:
                self._enumerate()
        if self.exact:
            yield self.standing

    def _enumerate(self) -> None:
        players, sums = self._players, Sums(self._players)
        for size in rarest(self.sizes):
            held = np.zeros(players, object)
            for batch in every_coalition(players, size):
                for members, values, _ in self._measure(batch, sums):
                    rows, member = members.nonzero()
                    np.add.at(held, member, values[rows])
            weight = self.valuer.unit / (size * (players - size) * math.comb(players, size))
            for player, part in enumerate(players * held - held.sum()):
                self._enumerated[player] += weight * part
        self.sizes = self.sizes[1:-1]
        self._surrogate.refit(sums, self._tick)
        if self.exact or not self.tally.draws:
            self.standing = self._as_enumerated()

    def _draw(self, odds: Integers, length: int) -> None:
        tally, step, stage = self.tally, self.valuer.step, Stage(odds)
        while stage.draws < length:
            first, count = tally.draws + stage.draws, min(BATCH, length - stage.draws)
            blocks = [
                draw_coalitions(self._seed, odds, first + rows.start, first + rows.stop)
                for rows in self._blocks(count)
            ]
            for members, _, misses in self._measure(np.concatenate(blocks), stage.sums):
                stage.add(members, misses)
        guessed = self._surrogate.parts(self.sizes)
        known = (part / step + guess for part, guess in zip(self._enumerated, guessed, strict=True))
        tally.add(stage, known, stage.gains(self._tick))
        self._surrogate.refit(stage.sums, self._tick)
        shares = [self._mean_share + estimate * step for estimate in tally.estimates()]
        self.standing = self._with_margins(shares, [margin * step for margin in tally.margins()])

    def _measure(
        self, batch: Memberships, sums: Sums
    ) -> Iterator[tuple[Memberships, Worths, Integers]]:
        """Values the whole batch at once, and then gives it in blocks, with values and misses."""
        self._tick()
        values = self.valuer.values(batch)
        heights = self.valuer.heights(values)
        for rows in self._blocks(len(batch)):
            members = batch[rows]
            yield members, values[rows], self._surrogate.measure(members, heights[rows], sums)

    def _blocks(self, rows: int) -> Iterator[slice]:
        at_once = _CELLS_A_BLOCK // self._players
        for start in range(0, rows, at_once):
            self._tick()
            yield slice(start, min(rows, start + at_once))

    def _as_enumerated(self) -> SharesSoFar:
        shares = [self._mean_share + part for part in self._enumerated]
        if not self.exact:
            return SharesSoFar(shares)
        return self._with_margins(shares, [Fraction(0)] * self._players)

    def _with_margins(self, shares: list[Fraction], margins: list[Fraction]) -> SharesSoFar:
        return SharesSoFar(shares, margins, stated_margins(self._parameters, shares, margins))

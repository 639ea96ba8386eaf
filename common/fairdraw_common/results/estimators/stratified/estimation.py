"""One stratified estimate: enumerate the rarest sizes, and draw the others in stages.

Theory of operation. Sort the terms of a Shapley value by coalition, and it becomes the mean share
plus one mean for each size of coalition, from 1 to n − 1. One coalition's value then speaks for
every player at once: for its members, and against the rest. Each size is dealt with in one of two
ways. The smallest and largest have few coalitions, and are **enumerated**, which is exact. The
others are **drawn** from the seed, in stages of growing length. A surrogate guesses each drawn
coalition's value. Its own Shapley values are known, so only its misses have to be estimated.

The loop is `Estimation.stages`. Its parts have these headings in docs/protocol.md:

    heading              what happens                                         where
    The loop             stop if exact, close enough, spent, or out of range  `stages`
    The plan             set each size's odds; enumerate, or draw how many    planning.py
    Enumerating          value every coalition of the rarest sizes left       `_enumerate`
    Drawing a stage      draw and value coalitions, and add up their misses   `_draw`, margins.py
    The surrogate        refit the guess to what has just been valued         surrogate.py
    Stated margins       turn the margins of shares into those of payouts     payouts.py

Invariant: all that a stage uses (its odds, its surrogate and its length) is settled from earlier
values, before any of its coalitions is drawn. The proof of the margin needs nothing else of them,
and the margin holds after every stage at once, so the loop may stop when it likes what it sees.

Which coalitions are drawn depends on earlier values, so every party must compute the same bits.
Values are therefore rounded to heights, in 2²⁴ steps across their range, and all arithmetic is in
integers and fractions.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.games.game import Game, Memberships, Worths
from fairdraw_common.results.estimators.stratified.coalitions import (
    BATCH,
    CountedGame,
    Integers,
    draw_coalitions,
    every_coalition,
)
from fairdraw_common.results.estimators.stratified.margins import DrawTotals, Stage, log_odds_of
from fairdraw_common.results.estimators.stratified.planning import next_stage, rarest, target_of
from fairdraw_common.results.estimators.stratified.surrogate import MissSums, Surrogate
from fairdraw_common.results.payouts import stated_margins
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

_CELLS_A_BLOCK = 1 << 17
"""Coalitions × players worked on between two ticks."""
_WITHIN_WITH_NOTHING_TO_PAY = Fraction(1, 200)
"""The margin to reach, as a part of the range of values, if the total cannot split the pot."""


@dataclass(frozen=True)
class SharesSoFar:
    """The shares so far, in the game's units."""

    shares: list[Fraction]
    margins: list[Fraction] | None = None
    """None while sizes are left and nothing has been drawn."""
    stated: list[Fraction] | None = None
    """The margins in the units of `within`."""


class Estimation:
    """One estimate, from one seed. `tick` is called every few milliseconds of work.

    `clean` says that the draw was clean, which narrows the margins under the protocol binding.
    """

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
        self._seed, self._tick = seed, tick
        self._players = players = len(game.players)
        self._budget = parameters.evaluations
        self.counted = CountedGame(game, parameters.worth)
        protocol = protocol_named(parameters.protocol)
        divisor = protocol.delta_divisor(parameters, players, clean=clean)
        self.totals = DrawTotals(players, log_odds_of(players, parameters.delta, divisor))
        self.sizes = range(1, players)
        """The sizes that are not enumerated yet."""
        self.expected = 0
        """The evaluations in all, as last forecast."""
        self._surrogate = Surrogate(players)
        empty, full = self.counted.values(np.array([[False] * players, [True] * players]))
        self._mean_share = (full - empty) * game.unit / players
        self.parameters = parameters if full > empty else _with_nothing_to_pay(parameters)
        """Those of the run, without the pot if sealed predictions leave nothing to split it by."""
        self._empty, self._full = empty, full
        self._alone, self._without = np.full(players, full, object), np.full(players, empty, object)
        """Each player's value alone, and that of all the others, once those are enumerated."""
        self._enumerated = [Fraction(0)] * players
        self.so_far = self._as_enumerated()

    @property
    def exact(self) -> bool:
        """Whether every size is enumerated, or the range leaves room for only one value."""
        return not self.sizes or not self.counted.step

    @property
    def reached(self) -> bool:
        """Whether every margin is as narrow as the terms ask."""
        within, stated = self.parameters.within, self.so_far.stated
        return self.exact or bool(within and stated and max(stated) <= within)

    def stages(self) -> Iterator[SharesSoFar]:
        """Run to the end, and give the shares after each stage that leaves them with margins."""
        counted = self.counted
        while not (self.reached or counted.stray) and (left := self._budget - counted.evaluations):
            target = target_of(self.parameters, self.so_far.shares, counted.step)
            upcoming = next_stage(self._surrogate, self.totals, self.sizes, left, target)
            self.expected = counted.evaluations + upcoming.wanted
            if upcoming.draws:
                self._draw(upcoming.odds, upcoming.draws)
                yield self.so_far
            else:
                self._enumerate()
        if self.exact:
            yield self.so_far

    def edges(self) -> list[tuple[Fraction, Fraction]] | None:
        """What each player adds to nobody, and to all the others. None until those are valued."""
        if 1 in self.sizes:
            return None
        unit = self.counted.unit
        return [
            ((alone - self._empty) * unit, (self._full - without) * unit)
            for alone, without in zip(self._alone, self._without, strict=True)
        ]

    def guess(self, members: Memberships) -> NDArray[np.float64]:
        """The latest surrogate's guess at each coalition's value, in the game's units."""
        heights, _ = self._surrogate.guess(members)
        return float(self.counted.low) + float(self.counted.step) * heights.astype(np.float64)

    def _enumerate(self) -> None:
        players, sums = self._players, MissSums(self._players)
        for size in rarest(self.sizes):
            held = np.zeros(players, object)
            for batch in every_coalition(players, size):
                for members, values, _ in self._measure(batch, sums):
                    rows, member = members.nonzero()
                    np.add.at(held, member, values[rows])
                    if size == 1:
                        self._alone[members.argmax(axis=1)] = values
                    if size == players - 1:
                        self._without[members.argmin(axis=1)] = values
            weight = self.counted.unit / (size * (players - size) * math.comb(players, size))
            for player, part in enumerate(players * held - held.sum()):
                self._enumerated[player] += weight * part
        self.sizes = self.sizes[1:-1]
        self._surrogate.refit(sums, self._tick)
        if self.exact or not self.totals.draws:
            self.so_far = self._as_enumerated()

    def _draw(self, odds: Integers, length: int) -> None:
        totals, step, stage = self.totals, self.counted.step, Stage(odds)
        while stage.draws < length:
            first, count = totals.draws + stage.draws, min(BATCH, length - stage.draws)
            blocks = [
                draw_coalitions(self._seed, odds, first + rows.start, first + rows.stop)
                for rows in self._blocks(count)
            ]
            for members, _, misses in self._measure(np.concatenate(blocks), stage.sums):
                stage.add(members, misses)
        guessed = self._surrogate.parts(self.sizes)
        known = (part / step + guess for part, guess in zip(self._enumerated, guessed, strict=True))
        totals.add(stage, known, stage.gains(self._tick))
        self._surrogate.refit(stage.sums, self._tick)
        shares = [self._mean_share + estimate * step for estimate in totals.estimates()]
        self.so_far = self._with_margins(shares, [margin * step for margin in totals.margins()])

    def _measure(
        self, batch: Memberships, sums: MissSums
    ) -> Iterator[tuple[Memberships, Worths, Integers]]:
        """Value the whole batch at once, and then give it in blocks, with values and misses."""
        self._tick()
        values = self.counted.values(batch)
        heights = self.counted.heights(values)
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
        return SharesSoFar(shares, margins, stated_margins(self.parameters, shares, margins))


def estimate_shares(
    game: Game, parameters: Parameters, seed: bytes, *, clean: bool = False
) -> list[Fraction]:
    """The shares that a run with this seed would end with."""
    estimation = Estimation(game, parameters, seed, clean=clean)
    for _ in estimation.stages():
        pass
    return estimation.so_far.shares


def _with_nothing_to_pay(parameters: Parameters) -> Parameters:
    """The parameters for a total of 0 or less, which only sealed predictions can bring to a pot.

    A margin in money means nothing then, so the shares get one in the game's units.
    """
    if not (parameters.sealed and parameters.pot and parameters.worth):
        return parameters
    low, high = parameters.worth
    within = parameters.within and (high - low) * _WITHIN_WITH_NOTHING_TO_PAY
    return parameters.model_copy(update={"pot": None, "negative": None, "within": within})

"""Drives a strategy step by step, and holds it to its budget or rate."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.errors import BadInput
from fairdraw_common.protocols.base import Batch, Flags, Mask, PlainReveal, Reveal, Values
from fairdraw_common.strategy import Plot, Rush, Strategy, charge


@dataclass(frozen=True)
class Move:
    """The coalition's commitments in one step."""

    committing: Flags
    values: Values
    spoiled: Mask


class Coalition:
    def __init__(self, strategy: type[Strategy], plot: Plot, rng: np.random.Generator) -> None:
        protocol = plot.parameters.protocol
        if strategy.protocols is not None and protocol not in strategy.protocols:
            choices = " or ".join(strategy.protocols)
            raise BadInput(f"this adversary cannot attack {protocol}; use --protocol {choices}")
        if plot.favour is not None and not strategy.favours:
            raise BadInput("this adversary cannot --favour a player; use --adversary greedy")
        self.strategy = strategy(plot, rng)
        self.members: Flags = np.isin(np.arange(len(plot.game.players)), plot.coalition)
        self._allowance = _Allowance(plot)

    def commit(self, batch: Batch) -> Move:
        self._allowance.enter(batch)
        due = batch.due
        abstaining = _shaped("abstain", self.strategy.abstain(batch), due.shape[:1], np.bool_)
        committing = self.members & np.asarray(due.any(axis=1)) & ~abstaining
        shape = (*due.shape, batch.layout.width)
        values = _shaped("choose", self.strategy.choose(batch), shape, batch.layout.dtype)
        spoiled = _shaped("spoil", self.strategy.spoil(batch), due.shape, np.bool_)
        return Move(committing, values, self._allowance.grant(spoiled & due & committing[:, None]))

    def open(self, batch: Batch, move: Move, seen: Reveal) -> PlainReveal:
        """The step's outcome, given who committed and what the honest players opened."""
        own = batch.due & (self.members & seen.committed)[:, None] & ~move.spoiled
        own &= batch.well_formed(move.values)
        values = np.where(self.members[:, None, None], move.values, seen.values)
        opened = np.where(self.members[:, None], own, seen.opened)
        reveal = PlainReveal(seen.committed, opened, values)
        affordable = self._allowance.left()
        if affordable == 0 or not own.any():
            return reveal
        wish = self.strategy.withhold(Rush(batch, reveal, own, affordable, self._allowance.slack))
        withheld = self._allowance.grant(_shaped("withhold", wish, own.shape, np.bool_) & own)
        return PlainReveal(seen.committed, opened & ~withheld, values)


class _Allowance:
    """For each lane of the batch, how many more violations may fall in it or before it."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._spent = 0
        self._first = -1
        self.slack: NDArray[np.int64] | None = None

    def enter(self, batch: Batch) -> None:
        if batch.first == self._first:
            return
        self._first = batch.first
        budget, rate = self._plot.budget, self._plot.rate
        if rate is not None:
            ends = range(batch.first + batch.size - batch.lanes + 1, batch.first + batch.size + 1)
            limits = np.array([math.floor(rate * samples) for samples in ends])
            self.slack = (limits if budget is None else limits.clip(max=budget)) - self._spent
        elif budget is not None:
            self.slack = np.full(batch.lanes, budget - self._spent)

    def left(self) -> int | None:
        return None if self.slack is None else int(self.slack[-1])

    def grant(self, wish: Mask) -> Mask:
        if self.slack is None:
            return wish
        granted = charge(self.slack, wish, np.flatnonzero(wish.any(axis=0)))
        self._spent += int(np.count_nonzero(granted))
        return granted


def _shaped(method: str, answer: object, shape: tuple[int, ...], dtype: Any) -> NDArray[Any]:
    array = np.asarray(answer)
    if array.shape != shape:
        raise BadInput(f"the adversary's {method}() gave shape {array.shape}, not {shape}")
    return array.astype(dtype, copy=False)

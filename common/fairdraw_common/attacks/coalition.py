"""Drives a strategy step by step, and holds it to its budget or rate.

A strategy may be a user's own code, so whatever it raises or returns is checked here. It is shown
copies, and its answers are copied. In the simulator no hash binds a commitment and all players
share one batch, so a strategy that held an original could rewrite the draw.
"""

import copy
import difflib
import inspect
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from types import CodeType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.attacks.strategy import Plot, Rush, Strategy, charge
from fairdraw_common.errors import BadInput, FairdrawError, option
from fairdraw_common.sampling.protocols.batch import Batch, Flags, Mask, PlainReveal, Reveal, Values
from fairdraw_common.sampling.protocols.binding import with_sealed

_Shown = TypeVar("_Shown", Batch, PlainReveal, Rush)


@dataclass(frozen=True)
class Committed:
    """The coalition's commitments in one step."""

    committing: Flags
    values: Values
    spoiled: Mask


class Coalition:
    """The cheaters of one run, acting as one."""

    def __init__(self, strategy: type[Strategy], plot: Plot, rng: np.random.Generator) -> None:
        protocol = plot.parameters.protocol
        if strategy.protocols is not None and protocol not in strategy.protocols:
            choices = " or ".join(strategy.protocols)
            raise BadInput(
                f"this adversary cannot attack {protocol}; use {option('protocol', choices)}"
            )
        if plot.favour is not None and not strategy.favours:
            raise BadInput(
                f"this adversary cannot {option('favour')} a player; use "
                f"{option('adversary', 'greedy')}"
            )
        _refuse_misspelt_methods(strategy)
        with _blaming(strategy, "__init__"):
            self.strategy = strategy(plot, rng)
        self.plot = plot
        self.members: Flags = np.isin(np.arange(len(plot.game.players)), plot.coalition)
        self._rng = rng
        self._allowance = _Allowance(plot)
        self._sealed = self._packed_predictions()

    def commit(self, batch: Batch) -> Committed:
        """Ask the strategy who commits, to which values, and which lanes it gives up unseen."""
        self._allowance.enter(batch)
        due, layout, shown = batch.due, batch.layout, _copied(batch)
        abstaining = self._ask("abstain", shown, due.shape[:1], np.bool_)
        committing = self.members & np.asarray(due.any(axis=1)) & ~abstaining
        posting = due & committing[:, None]
        values = self._ask("choose", shown, (*due.shape, layout.width), layout.dtype)
        if self._sealed:
            values = with_sealed(values, self._sealed)
        # A value that is not well formed can never be opened, so it costs budget like any other.
        ill_formed = posting & ~batch.well_formed(values)
        wish = posting & self._ask("spoil", shown, due.shape, np.bool_)
        spoiled = self._allowance.grant(wish | ill_formed)
        if (unpaid := ill_formed & ~spoiled).any():
            values = np.where(unpaid[:, :, None], batch.random_values(self._rng.bytes, 1), values)
            if self._sealed:
                # No other predictions are its own, so it can only stay away.
                committing &= ~unpaid[:, 0]
        return Committed(committing, values, spoiled)

    def open(self, batch: Batch, committed: Committed, seen: Reveal) -> PlainReveal:
        """Ask the strategy what to withhold. Returns the step's outcome.

        `seen` says who committed, and what the honest players opened.
        """
        own = batch.due & (self.members & seen.committed)[:, None] & ~committed.spoiled
        values = np.where(self.members[:, None, None], committed.values, seen.values)
        opened = np.where(self.members[:, None], own, seen.opened)
        reveal = PlainReveal(seen.committed, opened, values)
        affordable = self._allowance.left()
        if affordable == 0 or not own.any():
            return reveal
        rush = _copied(
            Rush(_copied(batch), _copied(reveal), own, affordable, self._allowance.slack)
        )
        withheld = self._allowance.grant(self._ask("withhold", rush, own.shape, np.bool_) & own)
        return PlainReveal(seen.committed, opened & ~withheld, values)

    def forge(self, phase: str, lane: int, record: bytes, honest: Mapping[int, bytes]) -> bytes:
        """What the strategy sends in place of `record` in a lane that it has spoiled."""
        with _blaming(type(self.strategy), "forge"):
            forgery = self.strategy.forge(phase, lane, record, honest)
        if not isinstance(forgery, bytes) or len(forgery) != len(record):
            name = type(self.strategy).__name__
            raise BadInput(f"the adversary's {name}.forge() must return {len(record)} bytes")
        return forgery

    def _packed_predictions(self) -> list[bytes]:
        """What each player seals, with zeros for the honest. Empty if the terms seal nothing."""
        if (shape := self.plot.parameters.sealed) is None:
            return []
        return [
            shape.pack(self._ask("predict", name, (shape.questions, shape.numbers), np.float64))
            if cheats
            else bytes(shape.size)
            for name, cheats in zip(self.plot.game.players, self.members, strict=True)
        ]

    def _ask(
        self, method: str, question: Batch | Rush | str, shape: tuple[int, ...], dtype: Any
    ) -> NDArray[Any]:
        """Call a method of the strategy, and return a copy of its answer in this shape and type."""
        with _blaming(type(self.strategy), method):
            answer = getattr(self.strategy, method)(question)
            array = np.asarray(answer)
            if array.shape == shape:
                return array.astype(dtype, copy=True)
        found = f"shape {array.shape}" if array.ndim else type(answer).__name__
        raise BadInput(
            f"the adversary's {type(self.strategy).__name__}.{method}() must return an array of "
            f"shape {shape}, not {found}"
        )


def _refuse_misspelt_methods(strategy: type[Strategy]) -> None:
    """A method that is named nearly as one of `Strategy`'s would leave the strategy honest.

    It is taken for a helper if the class mentions it, or overrides the method that it resembles.
    """
    methods = dict(inspect.getmembers(strategy, inspect.isfunction))
    hooks = dict(inspect.getmembers(Strategy, inspect.isfunction))
    unused = [name for name, hook in hooks.items() if methods.get(name) is hook]
    mentioned = {name for method in methods.values() for name in _names_in(method.__code__)}
    for name in sorted(methods.keys() - hooks.keys() - mentioned):
        if meant := difflib.get_close_matches(name.lower(), unused, n=1, cutoff=0.75):
            raise BadInput(
                f"the adversary's {strategy.__name__}.{name}() would never be called; did you mean "
                f"{meant[0]}()?"
            )


def _names_in(code: CodeType) -> Iterator[str]:
    """The attributes and globals that a function uses, with those of the functions inside it."""
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names_in(inner)


def _copied(original: _Shown) -> _Shown:
    """A copy that shares none of its arrays with the original."""
    duplicate = copy.copy(original)
    parts = vars(duplicate)
    parts.update({name: part.copy() for name, part in parts.items() if type(part) is np.ndarray})
    return duplicate


@contextmanager
def _blaming(strategy: type[Strategy], method: str) -> Iterator[None]:
    """Turn an exception into a message that points to the strategy's own last line."""
    try:
        yield
    except FairdrawError:
        raise
    except Exception as error:
        file = getattr(getattr(strategy, method), "__globals__", {}).get("__file__")
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == file]
        place = f" at {file}, line {lines[-1]}" if lines else ""
        raise BadInput(
            f"the adversary's {strategy.__name__}.{method}() failed{place}: "
            f"{type(error).__name__}: {error}"
        ) from error


class _Allowance:
    """For each lane of the batch, how many more violations may fall in it or before it."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._spent = 0
        self._first = -1
        self.slack: NDArray[np.int64] | None = None

    def enter(self, batch: Batch) -> None:
        """Work out the slack of a new batch. Later steps of the same batch keep what is left."""
        if batch.first == self._first:
            return
        self._first = batch.first
        plot, end = self._plot, batch.first + batch.size
        if plot.rate is not None:
            limits = [plot.limit(samples + 1) for samples in range(end - batch.lanes, end)]
            self.slack = np.array(limits, dtype=np.int64) - self._spent
        elif plot.budget is not None:
            self.slack = np.full(batch.lanes, plot.budget - self._spent)

    def left(self) -> int | None:
        return None if self.slack is None else int(self.slack[-1])

    def grant(self, wish: Mask) -> Mask:
        """Charge for as much of the wish as the limits allow, and return that part."""
        if self.slack is None:
            return wish
        granted = charge(self.slack, wish, np.flatnonzero(wish.any(axis=0)))
        self._spent += int(np.count_nonzero(granted))
        return granted

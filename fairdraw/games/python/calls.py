"""Calls the user's function on coalitions, and holds what it returns to being a number."""

import math
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Rational
from pathlib import Path
from typing import Any

from fairdraw.games.python.code import Utility, load_utility
from fairdraw.user_code import describe
from fairdraw.valuing.calculator import Calculator, Loader
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.enumeration import members_of
from fairdraw_common.games.kinds.costly import UNIT
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.numbers import MAX_DIGITS

_LEAST_BULK_BATCH = 64


class Members(frozenset[str]):
    """A set of names that iterates in sorted order. A plain set's order differs by process."""

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(super().__iter__()))


class FunctionCalculator(Calculator):
    """Computes a Python game's values. A failure names the coalition at fault."""

    is_deterministic = False

    def __init__(self, code: Utility, players: Sequence[str]) -> None:
        self.code = code
        self._players = sorted(players)
        self.least_batch = _LEAST_BULK_BATCH if code.bulk else 1
        # A script's function may hang on globals that no digest covers.
        self.can_resume = code.found_at is not None

    def counts(self, masks: Sequence[int]) -> Iterator[int]:
        for batch in [masks] if self.code.bulk else [[mask] for mask in masks]:
            yield from self._call(batch)

    def loader(self) -> Loader:
        if self.code.found_at is None:
            return super().loader()
        return partial(_load_again, *self.code.found_at, self.code.digest, self._players)

    def _call(self, masks: Sequence[int]) -> Iterator[int]:
        names, function = self._players, self.code.function
        coalitions = [Members(names[member] for member in members_of(mask)) for mask in masks]
        try:
            with redirect_stdout(sys.stderr):  # Standard output is for results.
                values = list(function(coalitions)) if self.code.bulk else [function(coalitions[0])]
        except (Exception, SystemExit) as error:
            if len(masks) == 1:
                raise self._failure(masks[0], f"raised {describe(error)}{_place(error)}") from None
            # Halving finds the coalition at fault.
            yield from self._call(masks[: len(masks) // 2])
            yield from self._call(masks[len(masks) // 2 :])
            return
        if len(values) != len(masks):
            raise BadInput(f"the function gave {len(values)} values for {len(masks)} coalitions")
        for mask, value in zip(masks, values, strict=True):
            exact = _exact(value)
            if exact is None:
                cause = f"gave {value!r:.60}, which is not a finite number below 1e{MAX_DIGITS}"
                raise self._failure(mask, cause)
            yield round(exact / UNIT)

    def _failure(self, mask: int, cause: str) -> BadInput:
        coalition = coalition_name(self._players, mask)
        return BadInput(f"for the coalition {coalition}, the function {cause}")


def _load_again(spec: str, directory: Path, digest: str, players: Sequence[str]) -> Calculator:
    """A worker's own copy of the code, which on another machine is in its current directory."""
    code = load_utility(spec, directory if directory.is_dir() else None)
    if code.digest != digest:
        raise BadInput(f"the copy of {spec} has other code or data than the game")
    return FunctionCalculator(code, players)


def _place(error: BaseException) -> str:
    """The line of the user's function at which it failed, if it got as far as one."""
    frame = traceback.extract_tb(error.__traceback__)[:2][-1]
    return "" if frame.filename == __file__ else f" ({frame.filename}, line {frame.lineno})"


def _exact(value: Any) -> Fraction | None:
    """A returned value as a fraction, or None if it is no finite number within our limit."""
    try:
        if getattr(value, "ndim", None) == 0:
            value = value.item()
        if isinstance(value, str | bytes) or not math.fabs(value) < 10**MAX_DIGITS:
            return None
        return Fraction(value if isinstance(value, Rational | Decimal) else float(value))
    except (TypeError, ValueError, OverflowError):
        return None

"""Calls the user's function on some coalitions. This is all that a worker does."""

import functools
import math
import sys
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from fairdraw.games.python.code import Recipe, Utility
from fairdraw.user_code import describe
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.enumeration import members_of
from fairdraw_common.games.kinds.costly import UNIT
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.numbers import MAX_DIGITS

_loading = threading.Lock()


class Members(frozenset[str]):
    """A set of names that iterates in sorted order. A plain set's order differs by process."""

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(super().__iter__()))


@dataclass
class Outcome:
    """The values that were computed, even if a later one failed."""

    counts: dict[int, int] = field(default_factory=dict)
    failure: str | None = None
    seconds: float = 0.0


def compute(code: Utility | Recipe, players: Sequence[str], masks: Sequence[int]) -> Outcome:
    outcome = Outcome()
    try:
        with _loading:
            utility = _own_copy(code) if isinstance(code, Recipe) else code
        started = time.perf_counter()
        if utility.by_mask:
            outcome.counts = dict(zip(masks, utility.function(masks), strict=True))
        else:
            # Standard output is for results, and the function may print.
            with redirect_stdout(sys.stderr):
                for part in [masks] if utility.bulk else [[mask] for mask in masks]:
                    _call(utility, players, part, outcome.counts)
        outcome.seconds = time.perf_counter() - started
    except BadInput as error:
        outcome.failure = error.template
    return outcome


@functools.lru_cache(maxsize=4)
def _own_copy(recipe: Recipe) -> Utility:
    try:
        return recipe.load()
    except BadInput as error:
        raise BadInput(f"on a worker, {error.template}") from None


def _call(
    utility: Utility, players: Sequence[str], masks: Sequence[int], counts: dict[int, int]
) -> None:
    coalitions = [Members(players[member] for member in members_of(mask)) for mask in masks]
    try:
        function = utility.function
        values = list(function(coalitions)) if utility.bulk else [function(coalitions[0])]
    except (Exception, SystemExit) as error:
        if len(masks) == 1:
            frame = traceback.extract_tb(error.__traceback__)[:2][-1]
            where = (
                f" ({frame.filename}, line {frame.lineno})" if frame.filename != __file__ else ""
            )
            raise _failure(players, masks[0], f"raised {describe(error)}{where}") from None
        # Halving finds the coalition at fault.
        _call(utility, players, masks[: len(masks) // 2], counts)
        _call(utility, players, masks[len(masks) // 2 :], counts)
        return
    if len(values) != len(masks):
        raise BadInput(f"the function gave {len(values)} values for {len(masks)} coalitions")
    for mask, value in zip(masks, values, strict=True):
        exact = _exact(value)
        if exact is None:
            cause = f"gave {value!r:.60}, which is not a finite number below 1e{MAX_DIGITS}"
            raise _failure(players, mask, cause)
        counts[mask] = round(exact / UNIT)


def _exact(value: Any) -> Fraction | None:
    try:
        if getattr(value, "ndim", None) == 0:
            value = value.item()
        if isinstance(value, str | bytes) or not math.fabs(value) < 10**MAX_DIGITS:
            return None
        return Fraction(value if isinstance(value, Rational | Decimal) else float(value))
    except (TypeError, ValueError, OverflowError):
        return None


def _failure(players: Sequence[str], mask: int, cause: str) -> BadInput:
    return BadInput(f"for the coalition {coalition_name(players, mask)}, the function {cause}")

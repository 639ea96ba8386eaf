"""Gives a Python game its code, if that is the code that the game names.

A closure, a partial or an object is more than its source. What it holds cannot be digested alike on
every machine, so its values on a few coalitions stand in for that.
"""

import hashlib
import inspect
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from fairdraw.games.python.calls import FunctionCalculator
from fairdraw.games.python.code import Utility
from fairdraw.valuing.evaluation import with_calculator
from fairdraw.valuing.workers import calculate
from fairdraw_common.encoding import canonical
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.terms.pins import pinned_masks

_ALL_PROBED_UP_TO = 5
_CUTS = 12


def bind(game: PythonGame, code: Utility) -> PythonGame:
    """The game with this code's values. It takes the code's digest, or else must name it.

    A game that names the source alone, as the first release wrote them all, is still served.
    """
    calculator = FunctionCalculator(code, game.players)
    digest, counts = code.digest, {}
    # Code that is loaded by name is told apart by that name.
    named_by_source = game.code_digest == digest or (game.code_digest is None and code.found_at)
    if not named_by_source and not _is_plain(code.function):
        probed = calculate(calculator, _probes(digest, len(game.players)))
        counts = probed.counts
        if not probed.failure:  # Otherwise the evaluation will say so, with the transcript kept.
            values = [[f"{mask:x}", str(count)] for mask, count in sorted(counts.items())]
            digest = canonical.digest({"code": digest, "values": values})
    return with_calculator(game.naming(digest), calculator, counts)


def _is_plain(function: Callable[[Any], Any]) -> bool:
    """Whether it is the one function of its name at the top of its file."""
    inner = inspect.unwrap(function)
    return (
        inspect.isfunction(inner)
        and "<" not in inner.__qualname__
        and inner.__globals__.get(inner.__name__) is function
    )


def _probes(digest: str, players: int) -> list[int]:
    """The coalitions whose values tell one closure from another, at most 32 of them.

    They are the pins, and both sides of some cuts through a shuffled roster.
    """
    if players <= _ALL_PROBED_UP_TO:
        return list(range(1 << players))
    order = sorted(range(players), key=lambda i: hashlib.sha256(f"{digest} {i}".encode()).digest())
    starts = list(accumulate(1 << player for player in order))
    cuts = {starts[cut * (players - 2) // (_CUTS - 1)] for cut in range(_CUTS)}
    return sorted({*pinned_masks(digest, players), *cuts, *(starts[-1] ^ cut for cut in cuts)})

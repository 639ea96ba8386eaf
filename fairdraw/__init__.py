"""Split a gain or a cost by Shapley value among parties who distrust each other.

The names in `__all__` are the whole public API; docs/python.md describes them. They load on first
use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fairdraw.casting import Attack
    from fairdraw.checking import verify
    from fairdraw.organising import create, keygen
    from fairdraw.playing import play
    from fairdraw.running import run
    from fairdraw.terms.options import Options
    from fairdraw.utility import define_game, load_game
    from fairdraw_common.attacks.strategy import Plot, Rush, Strategy
    from fairdraw_common.errors import (
        BadInput,
        ConnectionLost,
        FairdrawError,
        InvalidTranscript,
        LedgerFault,
    )
    from fairdraw_common.games.game import Game
    from fairdraw_common.results.report import Guarantee, PlayerReport, Report

__all__ = [
    "Attack",
    "BadInput",
    "ConnectionLost",
    "FairdrawError",
    "Game",
    "Guarantee",
    "InvalidTranscript",
    "LedgerFault",
    "Options",
    "PlayerReport",
    "Plot",
    "Report",
    "Rush",
    "Strategy",
    "create",
    "define_game",
    "keygen",
    "load_game",
    "play",
    "run",
    "verify",
]

_HOMES = {
    "fairdraw.casting": "Attack",
    "fairdraw.checking": "verify",
    "fairdraw.running": "run",
    "fairdraw.organising": "create keygen",
    "fairdraw.playing": "play",
    "fairdraw.utility": "define_game load_game",
    "fairdraw_common.errors": "BadInput ConnectionLost FairdrawError InvalidTranscript LedgerFault",
    "fairdraw_common.games.game": "Game",
    "fairdraw.terms.options": "Options",
    "fairdraw_common.results.report": "Guarantee PlayerReport Report",
    "fairdraw_common.attacks.strategy": "Plot Rush Strategy",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(home), name)
        raise AttributeError(f"module 'fairdraw' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

"""Split a gain or a cost by Shapley value among parties who distrust each other.

The names in `__all__` are the whole public API; docs/python.md describes them. They load on first
use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fairdraw.games.python import define_game, load_game
    from fairdraw.local.run import run
    from fairdraw.roles.auditor import verify
    from fairdraw.roles.cheaters import Attack
    from fairdraw.roles.organiser import create, keygen
    from fairdraw.roles.player import play
    from fairdraw.terms.options import Options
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
    "fairdraw.roles.cheaters": "Attack",
    "fairdraw.roles.auditor": "verify",
    "fairdraw.local.run": "run",
    "fairdraw.roles.organiser": "create keygen",
    "fairdraw.roles.player": "play",
    "fairdraw.games.python": "define_game load_game",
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

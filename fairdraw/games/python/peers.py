"""Takes a shapiq game or a pyDVL utility as it is. Neither library is imported unless given."""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from fairdraw.games.python.code import Utility
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Memberships


@dataclass(frozen=True)
class _Numbered:
    """A bulk function of names, for a library that numbers its players."""

    peer: Any
    players: list[str]
    values: Callable[[Any, Memberships], Any]
    bulk: ClassVar[bool] = True

    def __call__(self, coalitions: Sequence[frozenset[str]]) -> Any:
        members = [[name in coalition for name in self.players] for coalition in coalitions]
        return self.values(self.peer, np.array(members))


def from_peer(players: Any, peer: Any) -> tuple[list[str], Utility] | None:
    """The players and code of another library's game. `players`, if given, renames its own."""
    if _is_a(peer, "pydvl", "UtilityBase") and _is_a(players, "pydvl", "Dataset"):
        players, peer = None, peer.with_dataset(players)
    if (function := _numbered(peer)) is None:
        return None
    if players is not None:
        if isinstance(players, str) or len(players) != len(function.players):
            raise BadInput(f"this game needs a list of {len(function.players):,} players' names")
        function = replace(function, players=list(players))
    # A library's source changes with each release, so only `bind`'s probes tell its games apart.
    return function.players, Utility(function, canonical.digest({"peer": type(peer).__name__}))


def _numbered(peer: Any) -> _Numbered | None:
    """A shapiq game or a pyDVL utility as a function of names, or None for anything else."""
    if _is_a(peer, "shapiq", "Game"):
        numbers = peer.player_name_lookup or {str(i): i for i in range(peer.n_players)}
        return _Numbered(peer, sorted(numbers, key=numbers.__getitem__), _shapiq_values)
    if _is_a(peer, "pydvl", "UtilityBase"):
        if peer.training_data is None:
            raise BadInput("this utility has no training data: call define_game(dataset, utility)")
        return _Numbered(peer, list(map(str, peer.training_data.names)), _pydvl_values)
    return None


def _shapiq_values(game: Any, members: Memberships) -> Any:
    return game(members)


def _pydvl_values(utility: Any, members: Memberships) -> Any:
    sample = importlib.import_module("pydvl.valuation.types").Sample
    return [utility(sample(None, utility.training_data.indices[row])) for row in members]


def _is_a(thing: object, library: str, name: str) -> bool:
    """Whether `thing` is of the class with this name in a library, without importing that."""
    return any(
        (kind.__module__.partition(".")[0], kind.__name__) == (library, name)
        for kind in type(thing).__mro__
    )

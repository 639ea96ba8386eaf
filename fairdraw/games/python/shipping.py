"""Takes a game's code or data to another process on this machine."""

import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from fairdraw.games.python.code import Utility


@dataclass
class _Shipped:
    """Unpickled at its first call, which most processes never make."""

    pickled: bytes
    import_path: list[str]
    bulk: bool

    def __call__(self, coalitions: Any) -> Any:
        return self._function(coalitions)

    @cached_property
    def _function(self) -> Callable[[Any], Any]:
        sys.path += [folder for folder in self.import_path if folder not in sys.path]
        function: Callable[[Any], Any] = pickle.loads(self.pickled)
        return function


def shipped(code: Utility, code_digest: str) -> Utility | None:
    """A script's function in a form that plain `pickle` can carry, if it has one."""
    try:
        pickled = cloudpickle.dumps(code.function)
    except Exception:  # It holds a lock, a connection or the like.
        return None
    return Utility(_Shipped(pickled, list(sys.path), code.bulk), code_digest)

"""Split a gain or a cost by Shapley value among parties who distrust each other.

The public names are those of `fairdraw.api`. They load on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairdraw.api import *  # noqa: F403
else:

    def __dir__() -> list[str]:
        return [name for name in dir(import_module("fairdraw.api")) if not name.startswith("_")]

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return __dir__()
        if name.startswith("_") or name not in __dir__():
            raise AttributeError(f"module 'fairdraw' has no attribute {name!r}")
        return getattr(import_module("fairdraw.api"), name)

"""Split a gain or a cost by Shapley value among parties who distrust each other.

The public names are those that `fairdraw.api` imports. Each loads on first use, so that the command
line starts quickly and reading a game needs no web client.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairdraw.api import *  # noqa: F403
else:

    def _homes() -> dict[str, str]:
        """Each public name's module, read from api.py without importing any of them."""
        import ast
        from pathlib import Path

        imports = ast.parse(Path(__file__).with_name("api.py").read_bytes()).body[1:]
        return {name.name: line.module for line in imports for name in line.names}

    def __dir__() -> list[str]:
        return sorted(_homes())

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name == "__all__":
            return __dir__()
        if name.startswith("_") or name not in _homes():
            raise AttributeError(f"module 'fairdraw' has no attribute {name!r}")
        found = globals()[name] = getattr(import_module(_homes()[name]), name)
        return found

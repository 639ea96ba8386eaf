"""Loads what the user names as module:name or file.py:name: a utility or an adversary."""

import hashlib
import importlib.util
import sys
import types
from contextlib import redirect_stdout
from pathlib import Path

import cloudpickle  # type: ignore[import-untyped]

from fairdraw_common.errors import BadInput, option


def load_named(name_of_option: str, spec: str, directory: Path) -> tuple[object, bytes]:
    """Load `spec` as seen from a directory, and return the object and its module's source.

    The object is None if the module has nothing of that name.
    """
    module_name, _, name = spec.rpartition(":")
    if not module_name or not name.isidentifier():
        raise BadInput(f"{option(name_of_option)} takes module:name or file.py:name, not {spec!r}")
    try:
        with redirect_stdout(sys.stderr):
            path, package = _locate(module_name, directory)
            source = path.read_bytes()
            return getattr(_execute(source, path, package), name, None), source
    except (Exception, SystemExit) as error:
        cause = f"cannot be loaded: {describe(error)}"
        raise BadInput(f"{option(name_of_option, spec)} {cause}") from error


def describe(error: BaseException) -> str:
    """An exception's type and message, as the last line of a traceback has them."""
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _locate(module_name: str, directory: Path) -> tuple[Path, str]:
    """Find a module's file and package, and let it import its neighbours as a script can."""
    path = (directory / module_name).resolve() if module_name.endswith(".py") else None
    neighbours = str(path.parent if path else directory)
    if neighbours not in sys.path:
        sys.path.insert(0, neighbours)
    if path:
        return path, ""
    importlib.invalidate_caches()
    found = importlib.util.find_spec(module_name)
    if found is None or not (found.origin or "").endswith(".py"):
        raise ModuleNotFoundError(f"no Python source for {module_name!r} from {directory}")
    return Path(str(found.origin)), found.parent or ""


def _execute(source: bytes, path: Path, package: str) -> types.ModuleType:
    """Run the very bytes that are digested. An import could give an older, cached module."""
    module = types.ModuleType(f"_fairdraw_user_code_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__, module.__package__ = str(path), package
    sys.modules[module.__name__] = module
    cloudpickle.register_pickle_by_value(module)  # No other process could import it.
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module

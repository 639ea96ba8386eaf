"""Finds the user's function on this machine, and digests its code and data."""

import hashlib
import inspect
import marshal
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fairdraw.user_code import load_named
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option


@dataclass(frozen=True)
class Utility:
    """The user's function, and the digest of its code and data."""

    function: Callable[[Any], Any]
    digest: str
    found_at: tuple[str, Path] | None = None
    """The name and the directory from which it was loaded, unless a script handed it over."""

    @property
    def bulk(self) -> bool:
        """Whether it takes a list of coalitions, and returns a value for each."""
        return bool(getattr(self.function, "bulk", False))


def load_utility(spec: str, directory: Path | None = None) -> Utility:
    """The function named by module:function or path.py:function, as seen from a directory."""
    directory = directory or Path.cwd()
    function, source = load_named("utility", spec, directory)
    path, _, name = spec.rpartition(":")
    if not callable(function):
        raise BadInput(f"{option('utility', spec)}: {path} has no function {name!r}")
    return Utility(function, _digest(name, source, function), found_at=(spec, directory))


def utility_of(function: Callable[[Any], Any]) -> Utility:
    """A function that a script or a notebook hands over, with its digest.

    One that is defined in a file has the same digest as when it is loaded by name.
    """
    if not callable(function):
        raise BadInput(f"expected a function, not {type(function).__name__}")
    name = getattr(function, "__name__", type(function).__name__)
    return Utility(function, _digest(name, _source_of(function), function))


def _source_of(function: Callable[[Any], Any]) -> bytes:
    """The file that defines a function; failing that its source, or else its bytecode."""
    inner = inspect.unwrap(getattr(function, "func", function))
    defined = inner if inspect.isroutine(inner) else type(inner)
    try:
        path = Path(inspect.getfile(defined))
        return path.read_bytes() if path.is_file() else inspect.getsource(defined).encode()
    except (OSError, TypeError):
        return marshal.dumps(getattr(inner, "__code__", defined.__qualname__))


def _digest(name: str, source: bytes, function: object) -> str:
    data = getattr(function, "data", [])
    return canonical.digest(
        {
            "function": name,
            # A checkout on Windows changes line ends and nothing else.
            "source": hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest(),
            "data": list(map(_data_digest, data if isinstance(data, list | tuple) else [data])),
        }
    )


def _data_digest(item: object) -> str:
    """The digest of one item of a function's `data`: bytes, a file or an array."""
    if isinstance(item, bytes):
        return hashlib.sha256(item).hexdigest()
    if isinstance(item, str | os.PathLike):
        try:
            with Path(item).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise BadInput(f"the function's data file {item}: {error.strerror}") from None
    array = np.asarray(item)
    if array.dtype.hasobject:
        raise BadInput("a function's `data` lists files, bytes, or arrays of numbers or text")
    array = array.astype(array.dtype.newbyteorder("<"))
    content = hashlib.sha256(array.tobytes()).hexdigest()
    return canonical.digest([array.dtype.str, list(array.shape), content])

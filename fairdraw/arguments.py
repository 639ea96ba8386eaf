"""Holds the public API's arguments to their annotations, so that a wrong type is bad input.

It is as lenient as the code behind it: any integer will do for an int, NumPy's too, any number
for a float, any path for a `Path`, and any collection but text for a sequence.
"""

import functools
import inspect
import os
import types
import typing
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from fairdraw_common.errors import BadInput, option

P = ParamSpec("P")
R = TypeVar("R")

_STANDS_FOR: dict[object, Any] = {int: Integral, float: Real, Path: os.PathLike}
_hints_of = functools.cache(typing.get_type_hints)


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """Make a function check each argument against its annotation."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*positional: P.args, **named: P.kwargs) -> R:
        given, hints = signature.bind(*positional, **named).arguments, _hints_of(function)
        for name, value in given.items():
            if typing.get_origin(hints[name]) is typing.Unpack:
                check_fields(typing.get_args(hints[name])[0], value)
            elif signature.parameters[name].kind is not inspect.Parameter.VAR_KEYWORD:
                check_value(name, value, hints[name])
        return function(*positional, **named)

    return call


def check_fields(record: Any, values: Mapping[str, object], prefix: str = "") -> None:
    """Refuse values that are not the fields of `record`, a dataclass or a TypedDict."""
    hints = _hints_of(record)
    for name, value in values.items():
        if name not in hints:
            raise BadInput(f"there is no argument {option(name)}")
        check_value(prefix + name, value, hints[name])


def check_value(name: str, value: object, hint: Any) -> None:
    """Refuse a value that is not of the type `hint`, naming its argument."""
    if not _fits(value, hint):
        wanted = " or ".join(dict.fromkeys(_describe(hint)))
        raise BadInput(f"{option(name)} must be {wanted}, not {type(value).__name__} {value!r:.40}")


def _fits(value: object, hint: Any) -> bool:
    """Whether the value is of this type, or of one that stands for it."""
    origin, inner = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return any(_fits(value, one) for one in inner)
    if origin is typing.Literal:
        return isinstance(value, str) and value in inner
    if origin is type and inner:
        return isinstance(value, type) and issubclass(value, inner[0])
    if origin is bool:
        return isinstance(value, Integral | None) or type(value).__name__ == "bool"
    if origin is Any:
        return True
    if inner and issubclass(origin, Iterable) and not issubclass(origin, Mapping):
        if isinstance(value, str | bytes) or not isinstance(value, Iterable):
            return False
        # Looking into an iterator would use it up.
        return not isinstance(value, Collection) or all(_fits(item, inner[0]) for item in value)
    return isinstance(value, _STANDS_FOR.get(origin, origin)) and not isinstance(value, bool)


def _describe(hint: Any) -> list[str]:
    """Words for each type that the annotation allows."""
    origin, inner = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return [name for one in inner for name in _describe(one)]
    if origin is typing.Literal:
        return list(map(repr, inner))
    if origin is type:
        return [f"a subclass of {inner[0].__name__}"]
    if origin is Callable:
        return ["a function"]
    if inner and issubclass(origin, Iterable) and not issubclass(origin, Mapping):
        return [f"a list of {' or '.join(_describe(inner[0]))}"]
    return ["None" if origin is type(None) else origin.__name__]

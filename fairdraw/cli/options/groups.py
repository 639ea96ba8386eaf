"""Makes a command's flags from the groups of options that it takes.

A parameter of a `@grouped` command stands for a whole group if it is annotated

    options: Options                                   a dataclass, which is built for the command
    computing: Computing                               a TypedDict, which holds the flags given
    options: Annotated[Options, Without("private")]    either, less some of its flags
    flags: Annotated[dict[str, Any], FlagsOf(Attack)]  the flags given, by their fields' names

A flag that is not given is not passed on, so its group alone knows its default.
"""

import dataclasses
import functools
import inspect
import types
import typing
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fairdraw.options.flags import Flag

_KEYWORD = inspect.Parameter.KEYWORD_ONLY


@dataclasses.dataclass(frozen=True)
class FlagsOf:
    """Marks a parameter that takes a group's flags as a dict, to complete or to pass on."""

    group: type


class Without:
    """Marks the options of a group that a command does not take."""

    def __init__(self, *names: str) -> None:
        self.names = names


@dataclasses.dataclass(frozen=True)
class _Group:
    """A group's flags as Typer's parameters, by their fields' names, and what to make of them."""

    parameters: dict[str, inspect.Parameter]
    build: Callable[..., object]

    def take_from(self, arguments: dict[str, Any]) -> object:
        values = {name: arguments.pop(flag.name) for name, flag in self.parameters.items()}
        # A switch is False if a variable or a file turns it off, which is as good as not given.
        unset = {name for name, value in values.items() if value is None or value is False}
        return self.build(**{name: value for name, value in values.items() if name not in unset})


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each of the command's groups as its flags, and pass the command the groups."""
    groups: dict[str, _Group] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if group := _group_of(parameter.annotation):
            groups[parameter.name] = group
            flat += group.parameters.values()
        else:
            flat.append(parameter.replace(kind=_KEYWORD))

    @functools.wraps(command)
    def regrouped(**arguments: Any) -> None:
        built = {name: group.take_from(arguments) for name, group in groups.items()}
        command(**arguments, **built)

    regrouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    regrouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return regrouped


def _group_of(annotation: Any) -> _Group | None:
    """The group that a command's parameter stands for, if it stands for one."""
    build, *marks = _with_metadata(annotation)
    group = next((mark.group for mark in marks if isinstance(mark, FlagsOf)), build)
    if not (dataclasses.is_dataclass(group) or typing.is_typeddict(group)):
        return None
    left_out = [name for mark in marks if isinstance(mark, Without) for name in mark.names]
    kept = {name: flag for name, flag in _parameters(group).items() if name not in left_out}
    return _Group(kept, build)


@functools.cache
def _parameters(group: Any) -> dict[str, inspect.Parameter]:
    """Typer's parameter for each field of a group."""
    if typing.is_typeddict(group):
        hints = group.__annotations__.items()
        fields = [inspect.Parameter(name, _KEYWORD, annotation=hint) for name, hint in hints]
    else:
        fields = list(inspect.signature(group).parameters.values())
    return {field.name: _for_typer(field) for field in fields}


@functools.cache
def _for_typer(field: inspect.Parameter) -> inspect.Parameter:
    """A field as Typer's parameter. One that has no `Flag` is annotated for Typer already."""
    hint, *marks = _with_metadata(field.annotation)
    flag = next((mark for mark in marks if isinstance(mark, Flag)), None)
    if flag is None:
        return field.replace(kind=_KEYWORD)
    name = flag.name or "--" + field.name.replace("_", "-")
    kind = _typed_as(hint)
    has_default = field.default not in (field.empty, None, False, ())
    option = typer.Option(
        name,
        help=flag.help,
        metavar=flag.metavar or _choices(kind),
        rich_help_panel=flag.panel,
        show_default=flag.default or (str(field.default) if has_default else False),
        min=flag.least,
        max=flag.most,
    )
    # Two groups may have a field of one name, such as `budget`, but never one flag.
    unique = field.name if flag.name is None else f"{field.name}_as_{name[2:].replace('-', '_')}"
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(unique, _KEYWORD, default=None, annotation=annotation)


def _typed_as(hint: Any) -> Any:
    """The type of a flag's value. An option that takes several types reads its text itself."""
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    kinds = [
        kind for kind in (typing.get_args(hint) if is_union else [hint]) if kind is not type(None)
    ]
    if any(typing.get_origin(kind) in (Sequence, Collection, list) for kind in kinds):
        return list[str]
    if Path in kinds:
        return Path
    if len(kinds) == 1 and (
        kinds[0] in (bool, int, float) or typing.get_origin(kinds[0]) is Literal
    ):
        return kinds[0]
    return str


def _choices(kind: Any) -> str | None:
    return "|".join(typing.get_args(kind)) if typing.get_origin(kind) is Literal else None


def _with_metadata(annotation: Any) -> tuple[Any, ...]:
    """The type, followed by whatever `Annotated` adds to it."""
    is_annotated = typing.get_origin(annotation) is Annotated
    return typing.get_args(annotation) if is_annotated else (annotation,)

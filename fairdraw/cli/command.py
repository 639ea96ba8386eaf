"""What every command has besides its own flags: variables, `--config`, and its help's layout."""

import copy
import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption
from typer.main import get_command

from fairdraw.cli.options.config import key_of, take_defaults_from
from fairdraw.options.terms import TERMS_PANELS

F = TypeVar("F", bound=Callable[..., None])

_EXAMPLE_WIDTH = 76
_FIRST, _LAST = "To begin with", "Other options"
_PANELS = (_FIRST, None, *TERMS_PANELS, "Cheaters")
"""The panels that come first. None holds a command's own options, unless it leads with a few."""


def leading(*keys: str) -> Callable[[F], F]:
    """Put these few flags, such as "pot", at the top of a command's help."""

    def mark(command: F) -> F:
        command.leading = keys  # type: ignore[attr-defined]
        return command

    return mark


class Command(TyperCommand):
    """A command whose --round-timeout is also FAIRDRAW_ROUND_TIMEOUT, and a key of --config."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        for option in self.params:
            if isinstance(option, TyperOption) and not option.is_eager:
                option.envvar = "FAIRDRAW_" + key_of(option).upper().replace("-", "_")
                option.show_envvar = False  # The rule is stated once, in the main help.
        self.params.append(copy.copy(_config_option()))

    def format_help(self, ctx: Any, formatter: Any) -> None:
        lay_out(self, ctx)
        super().format_help(ctx, formatter)


class Group(TyperGroup):
    """A command that holds others."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        lay_out(self, ctx)
        super().format_help(ctx, formatter)


def lay_out(command: Any, context: Any) -> None:
    """Ready a command's help for reading: whole paragraphs, and a newcomer's options first."""
    command.help = re.sub(r"(?<!\n)\n(?!\n|Example:)", " ", command.help or "")
    command.help = re.sub("Example: .*", lambda found: _folded(found[0]), command.help)
    first: tuple[str, ...] = getattr(command.callback, "leading", ())
    for option in command.get_params(context):
        if option.param_type_name != "option":
            continue
        _word_plainly(option)
        if key_of(option) in first:
            option.rich_help_panel = _FIRST
        elif first and getattr(option, "rich_help_panel", None) is None:  # --help may lack one.
            option.rich_help_panel = _LAST

    def place(parameter: Any) -> tuple[int, int]:
        panel = parameter.rich_help_panel
        if not isinstance(parameter, TyperOption):
            return -1, 0
        if panel == _FIRST:
            return 0, first.index(key_of(parameter))
        return (_PANELS.index(panel), 0) if panel in _PANELS else (len(_PANELS), panel == _LAST)

    command.params = sorted(command.params, key=place)


def _folded(example: str) -> str:
    """A command in lines that fit a narrow terminal, and that can still be pasted into a shell."""
    first, *flags = re.split(" (?=--)", example)
    lines = [first]
    for flag in flags:
        if len(lines[-1]) + len(flag) < _EXAMPLE_WIDTH:
            lines[-1] += f" {flag}"
        else:
            lines.append(f"    {flag}")
    return " \\\n".join(lines)


def _word_plainly(option: TyperOption) -> None:
    """Show no type beside a switch, and end the help with the default as a sentence."""
    default = option.show_default if isinstance(option.show_default, str) else option.default
    if option.is_flag:
        option.metavar = ""
    elif option.show_default and default is not None:
        option.help = f"{option.help} Default: {default}."
    option.show_default = False


@functools.cache
def _config_option() -> Any:
    """Typer makes the option, since its constructor differs from one version to the next."""
    holder = typer.Typer(add_completion=False)

    @holder.command()
    def configured(
        config: Annotated[
            Path | None,
            typer.Option(
                metavar="FILE",
                help="Take options from this TOML file, under their flags' names.",
                callback=take_defaults_from,
                is_eager=True,
                expose_value=False,
            ),
        ] = None,
    ) -> None:
        pass

    return get_command(holder).params[0]

"""What every command has besides its own flags: variables, `--config`, and its help's layout."""

import copy
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption
from typer.main import get_command

from fairdraw.cli.options.config import key_of, take_defaults_from

F = TypeVar("F", bound=Callable[..., None])

_FIRST, _LAST = "To begin with", "Other options"
_PANELS = (_FIRST, None, "Money and margins", "The draw", "Deadlines", "Cheaters")
"""The panels that come first, in this order. None is a command's own, if it leads with no flags."""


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
        self.arrange(ctx)
        super().format_help(ctx, formatter)

    def arrange(self, context: Any) -> list[Any]:
        """Sort the options into their panels, with a newcomer's first, and return them."""
        first: tuple[str, ...] = getattr(self.callback, "leading", ())
        everything: list[Any] = self.get_params(context)
        _hide_types_of_switches(everything)
        for option in (each for each in everything if isinstance(each, TyperOption)):
            if key_of(option) in first:
                option.rich_help_panel = _FIRST
            elif first and option.rich_help_panel is None:
                option.rich_help_panel = _LAST

        def place(parameter: Any) -> tuple[int, int]:
            panel = parameter.rich_help_panel
            if panel == _FIRST:
                return 0, first.index(key_of(parameter))
            return (_PANELS.index(panel), 0) if panel in _PANELS else (len(_PANELS), panel == _LAST)

        arguments = [each for each in self.params if not isinstance(each, TyperOption)]
        options = [each for each in self.params if isinstance(each, TyperOption)]
        self.params = [*arguments, *sorted(options, key=place)]
        return self.params


class Group(TyperGroup):
    """A command that holds others."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _hide_types_of_switches(self.get_params(ctx))
        super().format_help(ctx, formatter)


def _hide_types_of_switches(parameters: list[Any]) -> None:
    for parameter in parameters:
        if isinstance(parameter, TyperOption) and parameter.is_flag:
            parameter.metavar = ""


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

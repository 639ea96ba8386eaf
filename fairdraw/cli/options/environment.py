"""Lets every option of a command come from a FAIRDRAW_* variable."""

from typing import Any

from typer.core import TyperCommand, TyperOption


class EnvironmentCommand(TyperCommand):
    """A command whose --round-timeout is also FAIRDRAW_ROUND_TIMEOUT."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        for option in self.params:
            if isinstance(option, TyperOption) and not option.is_eager:
                flag = max(option.opts, key=len).removeprefix("--")
                option.envvar = "FAIRDRAW_" + flag.upper().replace("-", "_")
                option.show_envvar = False  # The rule is stated once, in the main help.

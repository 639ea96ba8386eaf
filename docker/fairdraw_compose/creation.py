"""The real `fairdraw create`, with a roster that is made on the spot."""

import dataclasses
import inspect
import io
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import Any, TypeVar

from fairdraw.cli import shell
from fairdraw.cli.create import create
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import TermsOptions
from fairdraw.cli.options.utility import UtilityOptions
from fairdraw.terms.advice import foreseen_warnings
from fairdraw.terms.resolve import resolve
from fairdraw_compose.seat import EXAMPLES, Seat

Group = TypeVar("Group", GameOptions, TermsOptions, UtilityOptions)


class Creation:
    """A run that is about to be created. Its game and its terms have been checked."""

    def __init__(self, arguments: dict[str, Any]) -> None:
        if not arguments["game"].exists() and (EXAMPLES / arguments["game"]).exists():
            arguments["game"] = EXAMPLES / arguments["game"]
        self._arguments = arguments
        self._source, self._utility = self._group(GameOptions), self._group(UtilityOptions)
        self.game = self._source.load(self._utility)
        self.options = self._group(TermsOptions).options()
        self.parameters = resolve(self.options, self.game)

    def seat(self, seats: Mapping[Seat, Sequence[str]], **options: object) -> str:
        """Make each seat's keys, create the run, and return the invitation."""
        try:
            roster = [file for seat, names in seats.items() for file in seat.make_keys(names)]
            # It would repeat the notes on the game, and tell the user to send out invitations.
            with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
                create(**self._arguments, roster=roster)
        except BaseException:
            for seat in seats:
                shutil.rmtree(seat.folder, ignore_errors=True)
            raise
        for warning in foreseen_warnings(self.game, self.options):
            shell.tell(warning)
        invitation = printed.getvalue().strip()
        shared = dataclasses.asdict(self._source) | dataclasses.asdict(self._utility) | options
        del shared["cache"]  # Parties who distrust each other share no values.
        for seat in seats:
            seat.invite(invitation, {name: v for name, v in shared.items() if v is not None})
        return invitation

    def _group(self, group: type[Group]) -> Group:
        return group(
            **{name: self._arguments[name] for name in inspect.signature(group).parameters}
        )


def creating(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option of `fairdraw create`, and pass them to it as `creation`."""
    command = grouped(command)
    own = dict(inspect.signature(command).parameters)
    inherited = dict(inspect.signature(create).parameters)
    del own["creation"], inherited["roster"]

    def extended(**arguments: Any) -> None:
        creation = Creation({name: arguments.pop(name) for name in inherited})
        command(creation=creation, **arguments)

    parameters = inherited | own
    extended.__signature__ = inspect.Signature([*parameters.values()])  # type: ignore[attr-defined]
    extended.__annotations__ = {name: parameters[name].annotation for name in parameters}
    extended.__doc__ = command.__doc__
    return extended

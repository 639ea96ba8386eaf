"""The `fairdraw` command. One file a command; each imports what it needs only when it runs."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Container
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.attack import attack
from fairdraw.cli.attest import attest
from fairdraw.cli.cancel import cancel
from fairdraw.cli.command import Command, Group
from fairdraw.cli.compare import compare
from fairdraw.cli.create import create
from fairdraw.cli.evaluator import evaluator
from fairdraw.cli.explain import explain
from fairdraw.cli.export import export
from fairdraw.cli.extend import extend
from fairdraw.cli.game import game
from fairdraw.cli.keygen import keygen
from fairdraw.cli.lab import lab
from fairdraw.cli.ledger import ledger
from fairdraw.cli.list_runs import list_runs
from fairdraw.cli.log import log
from fairdraw.cli.party_page import party_page
from fairdraw.cli.plan import plan
from fairdraw.cli.play import play
from fairdraw.cli.run import run
from fairdraw.cli.show import show
from fairdraw.cli.verify import verify

_PANELS: dict[str, dict[str, Callable[..., None]]] = {
    "On this machine": {
        "game": game,
        "plan": plan,
        "run": run,
        "verify": verify,
        "explain": explain,
        "log": log,
        "compare": compare,
    },
    "Between machines": {
        "keygen": keygen,
        "create": create,
        "list": list_runs,
        "show": show,
        "cancel": cancel,
        "extend": extend,
        "export": export,
        "play": play,
        "party-page": party_page,
        "attest": attest,
        "attack": attack,
    },
    "Services": {"ledger": ledger, "evaluator": evaluator},
}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fairdraw {version('fairdraw')}")
        raise typer.Exit


def fairdraw(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Split a gain or a cost by Shapley value among parties who distrust each other.

    Start with `fairdraw game --help`, or `fairdraw run --help` if a game is too costly to solve.

    An option such as --round-timeout can also be set as FAIRDRAW_ROUND_TIMEOUT, or as
    round-timeout in a --config file. A flag overrides a variable, and a variable the file.

    Example: fairdraw game channels.csv --pot 10000.00
    """


def application(named: Container[str] | None = None) -> typer.Typer:
    """The whole program, or one in which only the `named` commands have more than their summaries.

    Typer makes every flag of every command before it reads a word, and there are hundreds.
    """
    program = typer.Typer(cls=Group, no_args_is_help=True, pretty_exceptions_enable=False)
    program.callback()(fairdraw)
    for panel, commands in _PANELS.items():
        for name, command in commands.items():
            register = program.command(
                name, cls=Command, help=command.__doc__, rich_help_panel=panel
            )
            register(command if named is None or name in named else lambda: None)
    for experiment in lab.registered_commands:
        experiment.cls = Command
    research = lab if named is None or "lab" in named else typer.Typer(help=lab.info.help)
    program.add_typer(research, name="lab", cls=Group, rich_help_panel="Research")
    return program


app = application()


def main() -> None:
    """Run the command line, and exit with its status."""
    # Collecting garbage on the way out would take a fifth of a short command's time.
    atexit.register(gc.freeze)
    # Completion reads its words from the environment, and a file may have options of any command.
    needs_all = "_FAIRDRAW_COMPLETE" in os.environ or any("--config" in word for word in sys.argv)
    program = app if needs_all else application(sys.argv[1:])
    shell.run_to_exit(lambda: program(prog_name="fairdraw"))

"""The `fairdraw` command. One file a command; each imports what it needs only when it runs."""

from collections.abc import Callable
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

app = typer.Typer(cls=Group, no_args_is_help=True, pretty_exceptions_enable=False)


def _add_panel(panel: str, commands: dict[str, Callable[..., None]]) -> None:
    for name, command in commands.items():
        app.command(name, cls=Command, rich_help_panel=panel)(command)


_add_panel(
    "On this machine",
    {
        "game": game,
        "plan": plan,
        "run": run,
        "verify": verify,
        "explain": explain,
        "log": log,
        "compare": compare,
    },
)
_add_panel(
    "Between machines",
    {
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
)
_add_panel("Services", {"ledger": ledger, "evaluator": evaluator})
for experiment in lab.registered_commands:
    experiment.cls = Command
app.add_typer(lab, name="lab", cls=Group, rich_help_panel="Research")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fairdraw {version('fairdraw')}")
        raise typer.Exit


@app.callback()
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


def main() -> None:
    shell.run_to_exit(lambda: app(prog_name="fairdraw"))

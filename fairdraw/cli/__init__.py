"""The `fairdraw` command. One file a command; each imports what it needs only when it runs."""

import sys

import typer

from fairdraw.cli import shell
from fairdraw.cli.game import game
from fairdraw.cli.lab import lab
from fairdraw_common.errors import BadInput, FairdrawError, InvalidTranscript, LedgerFault

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(game)
app.add_typer(lab, name="lab")


@app.callback()
def fairdraw() -> None:
    """Split a gain or a cost by Shapley value among parties who distrust each other."""


def main() -> None:
    try:
        app(prog_name="fairdraw")
    except FairdrawError as error:
        shell.tell(f"error: {error}")
        if isinstance(error, BadInput):
            sys.exit(shell.EXIT_BAD_INPUT)
        invalid = isinstance(error, InvalidTranscript | LedgerFault)
        sys.exit(shell.EXIT_INVALID if invalid else shell.EXIT_INCOMPLETE)

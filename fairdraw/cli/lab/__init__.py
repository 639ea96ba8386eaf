"""`fairdraw lab`: one file a sub-command."""

import typer

from fairdraw.cli.lab.paper import paper
from fairdraw.cli.lab.rank import rank
from fairdraw.cli.lab.simulate import simulate
from fairdraw.cli.lab.worst_case import worst_case

lab = typer.Typer(
    no_args_is_help=True,
    help="Study attacks without a network: simulations, rankings, worst cases and the paper's "
    "figures.\n\nExample: fairdraw lab paper --quick",
)
for command in (simulate, rank, worst_case, paper):
    lab.command()(command)

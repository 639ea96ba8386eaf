"""`fairdraw lab`: one file a sub-command."""

import typer

from fairdraw.cli.lab.paper import paper
from fairdraw.cli.lab.simulate import simulate
from fairdraw.cli.lab.worst_case import worst_case

lab = typer.Typer(
    no_args_is_help=True,
    help="Experiments without a network: worst cases, simulations and the paper's figures.",
    epilog="Example: fairdraw lab paper --quick",
)
lab.command(
    epilog="Example: fairdraw lab worst-case examples/coauthors-14.json --victim author "
    "--budget 5 --epsilon 0.1"
)(worst_case)
lab.command(
    epilog="Example: fairdraw lab simulate examples/pair-8.json --rule known --budget 10 "
    "--adversary greedy --victim p1 --attack-budget 10"
)(simulate)
lab.command(epilog="Example: fairdraw lab paper --quick --out figures")(paper)

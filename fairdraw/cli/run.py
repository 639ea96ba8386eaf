"""`fairdraw run`"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.options.cheaters import CastOptions
from fairdraw.cli.options.game import GameOptions, UtilityOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import TermsOptions


@grouped
def run(
    source: GameOptions,
    terms: TermsOptions,
    cast: CastOptions,
    utility: UtilityOptions,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the transcript and the report here.")
    ] = None,
    processes: Annotated[
        int | None,
        typer.Option(
            metavar="K",
            help="Spread the honest players over this many.",
            show_default="one each, up to 16",
        ),
    ] = None,
    serve: Annotated[
        bool, typer.Option("--serve", help="Keep the web page up until Ctrl-C.")
    ] = False,
    as_json: shell.JsonFlag = False,
) -> None:
    """Play a whole run on this machine: ledger, evaluator and players, each a process.

    Example: fairdraw run examples/channels.csv --pot 10000.00 --out result
    """
    from fairdraw.local.network import local_network
    from fairdraw.local.run import local_parameters, see_through
    from fairdraw.roles.out_folder import OutFolder
    from fairdraw.terms.plan import cheaper_choice

    game, options, attack = source.load(utility), terms.options(), cast.attack()
    parameters = local_parameters(options, game)
    folder = None if out is None else OutFolder(out)
    with local_network(game, parameters, attack, processes) as network:
        if advice := cheaper_choice(game, options):
            shell.tell(advice)
        page = f"{network.evaluator_url}/#/runs/{network.invitation.run.hex()}"
        if serve:
            shell.tell(f"Watch it at {page}")
        with shell.progress_bar() as progress:
            report = see_through(network, game, folder, utility.evaluating, progress)
        display.show_report(report, as_json=as_json)
        if folder:
            shell.tell(f"The transcript is {folder.transcript}")
        if serve:
            with suppress(KeyboardInterrupt):
                shell.tell(f"Serving until Ctrl-C: {page}")
                network.serve()
    display.exit_if_incomplete(report)

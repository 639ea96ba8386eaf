"""`fairdraw run`"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.cheaters import Cheaters, attack_of
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import LocalTerms
from fairdraw.cli.show_report import RequireGuarantee, exit_for, show_report
from fairdraw.options.computing import Computing


@grouped
def run(
    source: GameOptions,
    options: LocalTerms,
    cheaters: Cheaters,
    computing: Computing,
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
    require_guarantee: RequireGuarantee = False,
    as_json: shell.JsonFlag = False,
) -> None:
    """Play a whole run on this machine: ledger, evaluator and players, each a process.

    Example: fairdraw run examples/channels.csv --pot 10000.00 --out result
    """
    from fairdraw.local.run import started_run
    from fairdraw.terms.advice import advice_before

    game = source.load(computing)
    with started_run(game, options, attack_of(cheaters), out, processes) as local:
        for advice in advice_before(game, options, demonstration=bool(cheaters)):
            shell.tell(advice)
        if serve:
            shell.tell(f"Watch it at {local.network.page}")
        with shell.progress_bar() as progress:
            report = local.finish(progress, computing)
        show_report(report, as_json=as_json)
        if local.folder:
            shell.tell(f"The transcript is {local.folder.transcript}")
        if serve:
            with suppress(KeyboardInterrupt):
                shell.tell(f"Serving until Ctrl-C: {local.network.page}")
                local.network.serve()
    exit_for(report, require_guarantee)

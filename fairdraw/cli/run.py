"""`fairdraw run`"""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.command import leading
from fairdraw.cli.options.cheaters import Cheaters, attack_of
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import LocalTerms
from fairdraw.cli.show_report import RequireGuarantee, exit_for, show_report
from fairdraw.options.computing import Computing


@leading("pot", "protocol", "within", "out", "config")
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
            help="Spread the honest players over this many processes.",
            show_default="one each, up to 16",
        ),
    ] = None,
    serve: Annotated[
        bool, typer.Option("--serve", help="Keep the web page up until Ctrl-C.")
    ] = False,
    pace: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Slow each round to this, such as 0.5s, to watch it."),
    ] = None,
    require_guarantee: RequireGuarantee = False,
    as_json: shell.JsonFlag = False,
) -> None:
    """Play a whole run on this machine: ledger, evaluator and players, each a process.

    To pay for predictions, with one file for each party:
    Example: fairdraw run teams/ --truth outcomes.csv --target value --pot 10000.00 --within 1%

    To pay the owners of data:
    Example: fairdraw run data/ --test test.csv --target price --model ridge --pot 10000.00
    --protocol binding --within 1% --out result

    To value coalitions with your own function:
    Example: fairdraw run game.json --utility model.py:score --worth 0:1 --protocol binding
    --within 1%

    To watch the paper's attack:
    Example: fairdraw run game.json --protocol SeqPerm --samples 50 --adversary sacrifice
    --victim p1 --serve --pace 0.2s
    """
    from fairdraw.local.run import started_run
    from fairdraw.terms.advice import advice_before

    game = source.load(computing)
    with started_run(game, options, attack_of(cheaters), out, processes, pace) as local:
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

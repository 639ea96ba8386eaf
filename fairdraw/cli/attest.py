"""`fairdraw attest`"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.own_game import OwnGameOrTruth
from fairdraw.cli.options.remote import CaFileOption, InvitationArgument
from fairdraw.cli.show_report import exit_for, show_report
from fairdraw.options.computing import Computing


@grouped
def attest(
    invitation: InvitationArgument,
    key: Annotated[
        Path, typer.Option(metavar="FILE", help="The referee's or custodian's private key.")
    ],
    copy: OwnGameOrTruth,
    computing: Computing,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the attestation and the report here.")
    ] = None,
    yes: Annotated[
        bool,
        typer.Option("--yes", "-y", help="Send outcomes unasked, even if a party has not opened."),
    ] = False,
    ca_file: CaFileOption = None,
    as_json: shell.JsonFlag = False,
) -> None:
    """As a run's referee or custodian: sign the outcomes or the values, once it has closed.

    Example: fairdraw attest "$INVITATION" --key payer.key --truth outcomes.csv

    Example: fairdraw attest "$INVITATION" --key lab.key --game data/ --test test.csv
    """
    from fairdraw.roles import custodian
    from fairdraw_common.names import listed

    game = copy.own(computing)

    def confirm(left_out: Sequence[str]) -> None:
        shell.tell(
            f"The ledger shows no opened predictions of {listed(left_out)}. If they did open, it "
            "is showing you a false chain to learn the outcomes."
        )
        asked = sys.stdin.isatty() and not yes
        if asked and not typer.confirm("Send the outcomes?", err=True):
            shell.tell("Nothing was sent.")
            raise typer.Exit(shell.EXIT_INCOMPLETE)

    with shell.progress_bar() as progress:
        report = custodian.attest(
            invitation,
            key,
            game=game,
            truth=copy.truth,
            reading=copy.reading,
            out=out,
            ca_file=ca_file,
            progress=progress,
            confirm=confirm,
            **computing,
        )
    show_report(report, as_json=as_json)
    shell.tell("Attested. Each party can now work out the shares, and sign them.")
    exit_for(report)

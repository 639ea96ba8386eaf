"""`fairdraw attest`"""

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
    ca_file: CaFileOption = None,
    as_json: shell.JsonFlag = False,
) -> None:
    """As a run's referee or custodian: sign the outcomes or the values, once it has closed.

    Example: fairdraw attest "$INVITATION" --key payer.key --truth outcomes.csv

    Example: fairdraw attest "$INVITATION" --key lab.key --game data/ --test test.csv
    """
    from fairdraw.roles import custodian

    game = copy.own(computing)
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
            **computing,
        )
    show_report(report, as_json=as_json)
    shell.tell("Attested. Each party can now work out the shares, and sign them.")
    exit_for(report)

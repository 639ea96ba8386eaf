"""`fairdraw verify`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.own_game import OwnGameOrTruth
from fairdraw.cli.options.remote import Credentials, KeyOption
from fairdraw.cli.show_report import RequireGuarantee, exit_for, show_report
from fairdraw.options.computing import Computing

_UNPINNED = (
    "The transcript is consistent, but nobody has checked whose keys these are. "
    "Pass --run with the id from your own invitation."
)


@grouped
def verify(
    source: Annotated[
        str,
        typer.Argument(
            metavar="DIR|FILE|URL",
            help="A run's folder or its zip file, a transcript, an invitation, or evidence.",
        ),
    ],
    credentials: Credentials,
    copy: OwnGameOrTruth,
    computing: Computing,
    run: Annotated[
        str | None, typer.Option(metavar="ID", help="Insist on this run id, or invitation.")
    ] = None,
    key: KeyOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Copy the run here, with the report.")
    ] = None,
    spot_check: Annotated[
        int | None,
        typer.Option(
            metavar="K",
            min=1,
            help="Recompute only K of the published values, chosen at random.",
            rich_help_panel="Costly games",
        ),
    ] = None,
    values: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The published values, or the attestation.",
            show_default="beside the transcript",
            rich_help_panel="Costly games",
        ),
    ] = None,
    require_guarantee: RequireGuarantee = False,
    as_json: shell.JsonFlag = False,
) -> None:
    """Check a run from its files, and print the report that they give.

    Example: fairdraw verify result --run "$INVITATION"

    Example: fairdraw verify result --truth outcomes.csv
    """
    from fairdraw.roles import auditor
    from fairdraw_common.chain.evidence import LedgerConvicted

    game = copy.own(computing)
    try:
        with shell.progress_bar() as progress:
            report = auditor.verify(
                source,
                run=run,
                game=game,
                token=credentials.token(),
                key=key,
                ca_file=credentials.ca_file,
                out=out,
                spot_check=spot_check,
                values=values,
                truth=copy.truth,
                reading=copy.reading,
                progress=progress,
                **computing,
            )
    except LedgerConvicted as conviction:
        convicted = conviction.evidence.terms.run.hex()
        if as_json:
            shell.print_json({"run": convicted, "proof": str(conviction)})
        else:
            print(f"The evidence is proof: in run {convicted}, {conviction}.")
        raise typer.Exit(shell.EXIT_INVALID) from None
    show_report(report, as_json=as_json)
    if not auditor.pinned_run(source, run):
        shell.tell(_UNPINNED)
    elif report.verdict and report.verdict.pay:
        shell.tell("Verified: this is the run that you named.")
    elif report.guaranteed == "all":
        shell.tell("This is the run that you named, but heed the verdict before anyone pays.")
    else:
        whom = "nobody" if report.guaranteed == "none" else "only some of its players"
        shell.tell(f"This is the run that you named, but it guarantees {whom}.")
    if spot_check and report.basis != "computed":
        more = ", and the smallest and largest coalitions," if report.basis == "attested" else ""
        shell.tell(
            f"Of a costly game's values, only up to {spot_check:,}{more} were recomputed. One "
            "false value among the others can move any payout."
        )
    exit_for(report, require_guarantee)

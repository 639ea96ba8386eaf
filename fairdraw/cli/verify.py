"""`fairdraw verify`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import Credentials, KeyOption
from fairdraw.cli.options.utility import UtilityOptions

_UNPINNED = (
    "The transcript is consistent, but nobody has checked whose keys these are. "
    "Pass --run with the id from your own invitation."
)


@grouped
def verify(
    source: Annotated[
        str, typer.Argument(metavar="FILE|URL", help="A transcript, an invitation, or evidence.")
    ],
    credentials: Credentials,
    utility: UtilityOptions,
    run: Annotated[
        str | None, typer.Option(metavar="ID", help="Insist on this run id, or invitation.")
    ] = None,
    key: KeyOption = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the report here.")] = None,
    spot_check: Annotated[
        int | None,
        typer.Option(
            metavar="K",
            min=1,
            help="Recompute only K of the published values, chosen at random.",
            rich_help_panel="Python games",
        ),
    ] = None,
    values: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The published values.",
            show_default="values.jsonl beside the transcript",
            rich_help_panel="Python games",
        ),
    ] = None,
    as_json: shell.JsonFlag = False,
) -> None:
    """Check a transcript offline, and print its report.

    Example: fairdraw verify result/transcript.jsonl
    """
    from fairdraw.roles import auditor
    from fairdraw_common.chain.evidence import LedgerConvicted

    try:
        with shell.progress_bar() as progress:
            report = auditor.verify(
                source,
                run=run,
                token=credentials.token(),
                key=key,
                ca_file=credentials.ca_file,
                out=out,
                spot_check=spot_check,
                values=values,
                progress=progress,
                **asdict(utility),
            )
    except LedgerConvicted as conviction:
        convicted = conviction.evidence.terms.run.hex()
        if as_json:
            shell.print_json({"run": convicted, "proof": str(conviction)})
        else:
            print(f"The evidence is proof: in run {convicted}, {conviction}.")
        raise typer.Exit(shell.EXIT_INVALID) from None
    pinned = auditor.pinned_run(source, run)
    display.show_report(report, as_json=as_json)
    shell.tell("Verified: this is the run that you named." if pinned else _UNPINNED)
    if spot_check:
        shell.tell(f"Of a Python game's values, only up to {spot_check:,} were recomputed.")
    display.exit_if_incomplete(report)

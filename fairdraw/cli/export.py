"""`fairdraw export`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption, RunArgument


@grouped
def export(
    run: RunArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the run's files.")],
    credentials: Credentials,
    remove: Annotated[
        bool,
        typer.Option("--remove", help="Then remove the run from the ledger, for good."),
    ] = False,
    force: Annotated[
        bool,
        typer.Option("--force", help="Remove it even if it is not settled."),
    ] = False,
    ledger: LedgerOption = DEFAULT_LEDGER,
) -> None:
    """Copy a closed run from a ledger into a folder that verifies, and perhaps remove it there.

    Example: fairdraw export "$INVITATION" --out archive/q3 --remove --token-file operator.token
    """
    from fairdraw.roles import operator
    from fairdraw_common.display.invitation import unsigned_by
    from fairdraw_common.names import listed, printable

    invitation, token = str(operator.locate(run, ledger)), credentials.token(required=remove)
    status = operator.export(
        invitation, out, token=token, remove=remove, force=force, ca_file=credentials.ca_file
    )
    print(printable(f"Exported to {out}{', and removed from the ledger' if remove else ''}."))
    if not (out / "report.json").exists():
        shell.tell("Its chain is sound. It has no report, since the ledger lacks its values.")
    if remove and (unsigned := unsigned_by(status)):
        shell.tell(f"{listed(unsigned)} signed no receipt, and may need a copy of the folder.")

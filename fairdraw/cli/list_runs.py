"""`fairdraw list`"""

from typing import Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption


@grouped
def list_runs(
    credentials: Credentials,
    ledger: LedgerOption = DEFAULT_LEDGER,
    limit: Annotated[int, typer.Option(min=1, help="The most runs to show.")] = 50,
    as_json: shell.JsonFlag = False,
) -> None:
    """List a ledger's runs, newest first. Private ones need the operator's token.

    Example: fairdraw list --ledger http://127.0.0.1:8400
    """
    from fairdraw.roles import operator
    from fairdraw_common.names import printable

    runs = operator.runs(ledger, limit, token=credentials.token(), ca_file=credentials.ca_file)
    if as_json:
        shell.print_json({"runs": [run.model_dump(mode="json") for run in runs]})
        return
    table = display.table(
        "Run", "Created", "State", "Protocol", "Joined", "Samples", text_columns=4
    )
    for run in runs:
        table.add_row(
            printable(run.run),
            f"{run.created.astimezone():%Y-%m-%d %H:%M}",
            run.state + (", paused" if run.paused else ""),
            printable(run.protocol),
            "-" if run.state == "closed" else f"{len(run.joined)} of {len(run.players)}",
            f"{run.samples:,} of {run.target:,}",
        )
    shell.console().print(table if runs else "No runs yet. `fairdraw create` makes one.")

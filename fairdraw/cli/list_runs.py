"""`fairdraw list`"""

from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption

if TYPE_CHECKING:
    from fairdraw_common.api.rest import RunStatus


@grouped
def list_runs(
    credentials: Credentials,
    ledger: LedgerOption = DEFAULT_LEDGER,
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="The most runs to show.")] = 50,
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
        "Run", "Created", "State", "Protocol", "Joined", "Progress", text_columns=4
    )
    for run in runs:
        table.add_row(
            printable(run.run),
            f"{run.created.astimezone():%Y-%m-%d %H:%M}",
            run.state + (", paused" if run.paused else ""),
            printable(run.protocol),
            "-" if run.state == "closed" else f"{len(run.joined)} of {len(run.players)}",
            _progress(run),
        )
    shell.console().print(table if runs else "No runs yet. `fairdraw create` makes one.")


def _progress(run: "RunStatus") -> str:
    """The samples so far or, where the parties draw one seed, the step that they are at."""
    from fairdraw_common.display.invitation import counts_samples

    if counts_samples(run):
        return f"{run.samples:,} of {run.target:,} samples"
    if run.state == "closed":
        return "drawn" if run.samples else "not drawn"
    return f"{run.phase}, {len(run.waiting_for)} awaited"

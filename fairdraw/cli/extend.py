"""`fairdraw extend`"""

from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption, RunArgument


@grouped
def extend(
    run: RunArgument,
    credentials: Credentials,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="How much later, such as 12h or 2d.",
            show_default="a round timeout",
        ),
    ] = None,
    ledger: LedgerOption = DEFAULT_LEDGER,
    as_json: shell.JsonFlag = False,
) -> None:
    """Give the open round more time, as when parties cannot reach the ledger.

    If the invitation's address is what is down, give the run's id, and --ledger where it listens.

    Example: fairdraw extend "$INVITATION" --by 2d --token-file operator.token
    """
    from fairdraw.roles import operator
    from fairdraw_common.display.invitation import state_of
    from fairdraw_common.names import printable

    invitation = str(operator.locate(run, ledger))
    token = credentials.token(required=True) or ""
    status = operator.extend(invitation, by, token=token, ca_file=credentials.ca_file)
    if as_json:
        shell.print_json(status.model_dump(mode="json"))
    else:
        print(printable(" ".join(("Extended.", *state_of(status)))))

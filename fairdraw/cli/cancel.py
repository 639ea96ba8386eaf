"""`fairdraw cancel`"""

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption, RunArgument


@grouped
def cancel(
    run: RunArgument,
    credentials: Credentials,
    ledger: LedgerOption = DEFAULT_LEDGER,
    as_json: shell.JsonFlag = False,
) -> None:
    """End a run before its first opening, or once the parties have abandoned it.

    Example: fairdraw cancel "$INVITATION" --token-file operator.token
    """
    from fairdraw.roles import operator

    invitation = str(operator.locate(run, ledger))
    token = credentials.token(required=True) or ""
    status = operator.cancel(invitation, token=token, ca_file=credentials.ca_file)
    if as_json:
        shell.print_json(status.model_dump(mode="json"))
    else:
        print(f"Cancelled after {status.samples:,} samples." if status.samples else "Cancelled.")
        shell.tell("A party that joined it needs --allow-rerun to play this game again.")

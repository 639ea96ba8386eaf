"""`fairdraw show`"""

from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import (
    DEFAULT_LEDGER,
    Credentials,
    KeyOption,
    LedgerOption,
    RunArgument,
)

if TYPE_CHECKING:
    from fairdraw_common.api.rest import RunStatus


@grouped
def show(
    run: RunArgument,
    credentials: Credentials,
    ledger: LedgerOption = DEFAULT_LEDGER,
    key: KeyOption = None,
    read_pass: Annotated[
        bool,
        typer.Option("--pass", help="Print a pass that lets its bearer read the run for a day."),
    ] = False,
    as_json: shell.JsonFlag = False,
) -> None:
    """Show where a run stands, who is awaited, and who has signed its result.

    Example: fairdraw show "$INVITATION"
    """
    from fairdraw.roles import auditor, operator
    from fairdraw_common.display.invitation import letter, state_of
    from fairdraw_common.errors import BadInput
    from fairdraw_common.names import printable

    invitation = operator.locate(run, ledger, credentials.ca_file)
    if read_pass and key is None:
        raise BadInput("--pass needs --key, the private key of a player in the run")
    token = auditor.read_pass(key, invitation.run) if key else credentials.token()
    status = operator.status(invitation, token)
    if read_pass:
        print(token)
    elif as_json:
        shell.print_json(status.model_dump(mode="json"))
    else:
        facts = [f"{name + ':':<13}{fact}" for name, fact in _facts(status).items() if fact]
        is_closed = status.state == "closed"
        words = list(state_of(status)) if is_closed else [letter(status, str(invitation))]
        print(printable("\n".join((*facts, "", *words))))


def _facts(status: "RunStatus") -> dict[str, str | None]:
    """The lines of the table, by label. None stands for one that does not apply."""
    from fairdraw_common.display.invitation import counts_samples, date, turnout

    everyone = len(status.players)
    facts: dict[str, str | None] = {
        "Run": status.run,
        "State": status.state + (", paused until a player is there" if status.paused else ""),
        "Protocol": f"{status.protocol}, rule {status.rule}",
        "Players": ", ".join(status.players),
    }
    if counts_samples(status):
        facts["Samples"] = f"{status.samples:,} of {status.target:,}"
    facts |= {"Label": status.label, "Custodian": status.custodian, "Referee": status.referee}
    facts["Steps"] = ", ".join(f"{one.parties} of {everyone} {one.deed}" for one in turnout(status))
    if status.state != "closed":
        facts["Round"] = f"{status.round} ({status.phase})"
        facts["Joined"] = ", ".join(status.joined) or "nobody"
        facts["Waiting for"] = ", ".join(status.waiting_for) or "nobody"
        facts["Until"] = date(status.deadline) if status.deadline else None
    return facts

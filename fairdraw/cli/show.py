"""`fairdraw show`"""

from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, KeyOption, LedgerOption


@grouped
def show(
    run: Annotated[
        str,
        typer.Argument(
            metavar="INVITATION|ID", envvar="FAIRDRAW_INVITATION", help="The run to look at."
        ),
    ],
    credentials: Credentials,
    ledger: LedgerOption = DEFAULT_LEDGER,
    key: KeyOption = None,
    read_pass: Annotated[
        bool,
        typer.Option("--pass", help="Print a pass that lets its bearer read the run for a day."),
    ] = False,
    as_json: shell.JsonFlag = False,
) -> None:
    """Show who has joined a run, and where it stands.

    Example: fairdraw show "$INVITATION"
    """
    from fairdraw.roles import auditor
    from fairdraw_common.chain.transcript import parse_run_id
    from fairdraw_common.errors import BadInput
    from fairdraw_common.names import printable
    from fairdraw_player.net.address import Invitation, LedgerAddress
    from fairdraw_player.net.rest import Rest

    if auditor.is_url(run):
        invitation = Invitation.parse(run, credentials.ca_file)
    else:
        invitation = Invitation(LedgerAddress(ledger, credentials.ca_file), parse_run_id(run))
    if read_pass and key is None:
        raise BadInput("--pass needs --key, the private key of a player in the run")
    token = auditor.read_pass(key, invitation.run) if key else credentials.token()
    status = Rest(invitation.ledger, token).status(invitation.run)
    if read_pass:
        print(token)
    elif as_json:
        shell.print_json(status.model_dump(mode="json"))
    else:
        facts = {
            "Run": status.run,
            "State": status.state,
            "Protocol": f"{status.protocol}, rule {status.rule}",
            "Players": ", ".join(status.players),
            "Samples": f"{status.samples:,} of {status.target:,}",
        }
        if status.state != "closed":
            facts["Round"] = f"{status.round} ({status.phase})"
            facts["Joined"] = ", ".join(status.joined) or "nobody"
            facts["Waiting for"] = ", ".join(status.waiting_for) or "nobody"
        print(printable("\n".join(f"{name + ':':<13}{fact}" for name, fact in facts.items())))

"""`fairdraw create`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.command import leading
from fairdraw.cli.options.game import GameOrQuestions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption
from fairdraw.options.computing import Computing
from fairdraw.options.terms import Options


@leading("roster", "referee", "custodian", "pot", "protocol", "within", "async", "ledger", "config")
@grouped
def create(
    source: GameOrQuestions,
    roster: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE|DIR",
            help="The parties' public-key lines, or a folder of .pub files. May be repeated.",
        ),
    ],
    credentials: Credentials,
    options: Options,
    computing: Computing,
    ledger: LedgerOption = DEFAULT_LEDGER,
    custodian: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The .pub of whoever values the coalitions, so that parties need no data.",
        ),
    ] = None,
    referee: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="For predictions: the .pub of whoever will give the outcomes. With --truth, its "
            ".key, which seals them.",
        ),
    ] = None,
) -> None:
    """Create a run on a ledger, and print the invitation to send to every party.

    To pay for forecasts, whose outcomes come later:
    Example: fairdraw create --questions questions.csv --target value --roster keys/
    --referee payer.pub --pot 10000.00 --within 1% --async --closes 2027-01-09T23:00Z

    To pay the owners of data, which a custodian holds:
    Example: fairdraw create data/ --test test.csv --target price --model ridge --roster keys/
    --custodian lab.pub --pot 10000.00 --protocol binding --within 1% --async

    To split a pot by a game that every party can value:
    Example: fairdraw create game.json --roster keys/ --pot 10000.00 --protocol binding --within 1%
    """
    from fairdraw.options.quantities import milliseconds
    from fairdraw.roles import operator, organiser
    from fairdraw_common.display.invitation import letter
    from fairdraw_common.results.numbers import duration

    proposal = organiser.propose(source.load(computing), roster, options, custodian, referee)
    token, ca_file = credentials.token(required=True) or "", credentials.ca_file
    invitation = proposal.create(ledger, token, ca_file)
    print(invitation, flush=True)
    for warning in proposal.advice():
        shell.tell(warning)
    if not options.asynchronous:
        wait = duration(milliseconds("join_timeout", options.join_timeout))
        shell.tell(
            f"The run starts when all have joined, or {wait} after the first (--join-timeout)."
        )
    status = operator.status(operator.locate(invitation, ledger, ca_file), token)
    shell.tell("\n" + letter(status, invitation))

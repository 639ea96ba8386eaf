"""`fairdraw create`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.display import duration
from fairdraw.cli.letter import letter
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption
from fairdraw.cli.options.terms import TermsOptions
from fairdraw.cli.options.utility import UtilityOptions


@grouped
def create(
    source: GameOptions,
    roster: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE|DIR",
            help="The parties' public-key lines, or a folder of .pub files. May be repeated.",
        ),
    ],
    credentials: Credentials,
    terms: TermsOptions,
    utility: UtilityOptions,
    ledger: LedgerOption = DEFAULT_LEDGER,
    custodian: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The .pub of whoever values the coalitions, so that parties need no data.",
        ),
    ] = None,
    private: Annotated[
        bool, typer.Option("--private", help="Only the roster and the operator may read the run.")
    ] = False,
) -> None:
    """Create a run on a ledger, and print the invitation to send to every party.

    Example: fairdraw create examples/channels.csv --roster keys.txt --pot 10000.00
    """
    from fairdraw.options.quantities import milliseconds
    from fairdraw.roles import operator, organiser
    from fairdraw.terms.advice import foreseen_warnings

    game, options = source.load(utility), terms.options(private=private)
    token, ca_file = credentials.token(required=True) or "", credentials.ca_file
    invitation = organiser.create(
        game, roster, options, ledger=ledger, token=token, custodian=custodian, ca_file=ca_file
    )
    print(invitation, flush=True)
    for warning in foreseen_warnings(game, options):
        shell.tell(warning)
    if not options.asynchronous:
        wait = duration(milliseconds("join_timeout", options.join_timeout))
        shell.tell(
            f"The run starts when all have joined, or {wait} after the first (--join-timeout)."
        )
    status = operator.status(operator.locate(invitation, ledger, ca_file), token)
    shell.tell("\n" + letter(status, invitation))

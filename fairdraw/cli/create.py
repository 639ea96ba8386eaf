"""`fairdraw create`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.game import GameOptions, UtilityOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import DEFAULT_LEDGER, Credentials, LedgerOption
from fairdraw.cli.options.terms import TermsOptions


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
    private: Annotated[
        bool, typer.Option("--private", help="Only the roster and the operator may read the run.")
    ] = False,
) -> None:
    """Create a run on a ledger, and print the invitation to send to every party.

    Example: fairdraw create examples/channels.csv --roster keys.txt --pot 10000.00
    """
    from fairdraw.roles.organiser import create_run
    from fairdraw.roles.roster import read_roster
    from fairdraw.terms.options import resolve
    from fairdraw_player.net.address import LedgerAddress

    game = source.load(utility)
    parameters = resolve(terms.options(private=private), game)
    keys = read_roster(roster, game.players)
    address = LedgerAddress(ledger, credentials.ca_file)
    print(create_run(game, keys, parameters, address, credentials.token(required=True) or ""))
    shell.tell(
        f"Send this invitation to every party. The run starts when all have joined, or in "
        f"{parameters.join_timeout_ms / 1000:g} s (--join-timeout)."
    )

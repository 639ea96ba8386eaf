"""`fairdraw attack`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.options.cheaters import CheaterOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.own_game import OwnGameOptions
from fairdraw.cli.options.remote import CaFileOption, InvitationArgument
from fairdraw.cli.options.utility import UtilityOptions


def _list_adversaries(wanted: bool) -> None:
    if not wanted:
        return
    from fairdraw.roles.cheaters import descriptions

    table = display.table("Adversary", "What it does", text_columns=2)
    for name, line in descriptions().items():
        table.add_row(name, line)
    shell.console().print(table)
    raise typer.Exit


@grouped
def attack(
    invitation: InvitationArgument,
    key: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE|DIR", help="A cheater's key, or a folder of .key files. May be repeated."
        ),
    ],
    cheaters: CheaterOptions,
    copy: OwnGameOptions,
    utility: UtilityOptions,
    ca_file: CaFileOption = None,
    _list: Annotated[
        bool,
        typer.Option(
            "--list",
            callback=_list_adversaries,
            is_eager=True,
            help="List the adversaries.",
        ),
    ] = False,
) -> None:
    """Join a run as a coalition of cheaters, all in one process.

    Example: fairdraw attack "$INVITATION" --key cheaters/ --adversary shift --victim author
    """
    from fairdraw.roles.attacker import join_as_coalition
    from fairdraw_common.errors import BadInput
    from fairdraw_player.net.address import Invitation

    plan = cheaters.attack()
    if plan is None:
        raise BadInput("choose an --adversary from `fairdraw attack --list`")
    run = Invitation.parse(invitation, ca_file)
    join_as_coalition(run, key, plan, copy.own(utility), **asdict(utility))
    shell.tell(f"The coalition is done. See what it achieved: fairdraw verify {run}")

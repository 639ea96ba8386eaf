"""`fairdraw attack`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.options.cheaters import CastOptions
from fairdraw.cli.options.game import UtilityOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import CaFileOption, InvitationArgument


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
    cast: CastOptions,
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
    from fairdraw.roles.attacker import attack_run
    from fairdraw.roles.auditor import read_pass
    from fairdraw_common.errors import BadInput
    from fairdraw_player.net.address import Invitation
    from fairdraw_player.net.rest import Rest
    from fairdraw_player.storage.keyfile import load_key

    plan = cast.attack()
    if plan is None:
        raise BadInput("choose an --adversary from `fairdraw attack --list`")
    files = [
        file for path in key for file in (sorted(path.glob("*.key")) if path.is_dir() else [path])
    ]
    if not files:
        raise BadInput(f"there is no .key file in {key[0]}")
    run = Invitation.parse(invitation, ca_file)
    header = Rest(run.ledger, read_pass(files[0], run.run)).header(run.run)
    with utility.evaluating(header.checked_game()) as game:
        attack_run(run, header.terms, game, [load_key(file) for file in files], plan)
    shell.tell(f"The coalition is done. See what it achieved: fairdraw verify {run}")

"""`fairdraw attack`"""

from pathlib import Path
from typing import Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.command import leading
from fairdraw.cli.options.cheaters import Cheaters, attack_of
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.own_game import OwnGameOrTruth
from fairdraw.cli.options.remote import CaFileOption, InvitationArgument
from fairdraw.options.computing import Computing


def _list_adversaries(wanted: bool) -> None:
    if not wanted:
        return
    from fairdraw.roles.cheaters import descriptions

    table = display.table("Adversary", "What it does", text_columns=2)
    for name, line in descriptions().items():
        table.add_row(name, line)
    shell.console().print(table)
    raise typer.Exit


@leading("key", "adversary", "victim", "pace", "list")
@grouped
def attack(
    invitation: InvitationArgument,
    key: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE|DIR", help="A cheater's key, or a folder of .key files. May be repeated."
        ),
    ],
    cheaters: Cheaters,
    copy: OwnGameOrTruth,
    computing: Computing,
    predictions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE|DIR",
            help="What the cheaters seal, in a run on predictions: one file for all of them, or a "
            "folder with a file named for each.",
            show_default="the baseline, or else zeros or equal probabilities",
        ),
    ] = None,
    pace: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Wait this long before each move, so as to be watched."),
    ] = None,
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
    """Join a run as a coalition of cheaters, all in one process, and say what they withhold.

    Example: fairdraw attack "$INVITATION" --key cheaters/ --adversary shift --victim author
    """
    from fairdraw.games.own_copy import OwnCopy
    from fairdraw.options.quantities import milliseconds
    from fairdraw.roles.attacker import CheatersFiles, join_as_coalition
    from fairdraw_common.errors import BadInput
    from fairdraw_player.net.address import Invitation

    plan = attack_of(cheaters)
    if plan is None:
        raise BadInput("choose an --adversary from `fairdraw attack --list`")
    run = Invitation.parse(invitation, ca_file)
    own = OwnCopy(copy.own(computing, reads=True), computing)
    files = CheatersFiles(predictions, copy.truth, copy.reading)
    pace_ms = milliseconds("pace", pace or 0)
    withheld = join_as_coalition(run, key, plan, own, files, pace_ms=pace_ms, tell=shell.tell)
    shell.tell(
        f"The coalition is done, and withheld {display.counted(withheld, 'opening')}. "
        f"See what it achieved: fairdraw verify {run}"
    )

"""`fairdraw play`"""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.remote import CaFileOption, InvitationArgument
from fairdraw.cli.options.utility import UtilityOptions

if TYPE_CHECKING:
    from fairdraw_common.games.game import Game
    from fairdraw_common.results.report import Report
    from fairdraw_common.terms.terms import Terms


@dataclass(frozen=True)
class OwnGameOptions(GameOptions):
    """The game as an option, where other commands take it as an argument."""

    game: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play only if the game is this one.")
    ] = None  # type: ignore[assignment]


@grouped
def play(
    invitation: InvitationArgument,
    key: Annotated[Path, typer.Option(metavar="FILE", help="Your private key.")],
    own: OwnGameOptions,
    utility: UtilityOptions,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Accept the terms unasked.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For your transcript.", show_default="run-ID"),
    ] = None,
    journal: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="This key's journal.", show_default="beside the key"),
    ] = None,
    allow_rerun: Annotated[
        bool, typer.Option("--allow-rerun", help="Play a game that this key has played before.")
    ] = False,
    give_up_after: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="Of failing to reach the ledger.")
    ] = 600,
    ca_file: CaFileOption = None,
    as_json: shell.JsonFlag = False,
) -> None:
    """Join a run as an honest player. After a crash, the same command takes it up again.

    Example: fairdraw play "$INVITATION" --key search.key --game examples/channels.csv
    """
    from fairdraw.roles.player import Seat
    from fairdraw_player.net.address import Invitation

    seat = Seat(Invitation.parse(invitation, ca_file), key, out, journal, give_up_after)
    own_game = own.load(utility) if own.game else None

    def confirm(terms: "Terms", game: "Game", name: str) -> None:
        display.show_terms(terms, game, name)
        if not yes:
            _ask()

    with shell.progress_bar() as progress:
        report = seat.play(own_game, allow_rerun, progress, confirm, **asdict(utility))
    display.show_report(report, as_json=as_json)
    _conclude(report, seat.name, seat.folder.transcript)


def _ask() -> None:
    from fairdraw_common.errors import BadInput

    try:
        accepted = typer.confirm("Play on these terms?", err=True)
    except typer.Abort:
        raise BadInput("the terms were not confirmed; --yes accepts them unasked") from None
    if not accepted:
        shell.tell("Declined. Nothing was signed.")
        raise typer.Exit(shell.EXIT_INCOMPLETE)


def _conclude(report: "Report", name: str, transcript: Path) -> None:
    own = report.player(name)
    payout = "" if own.payout is None else f", payout {own.payout:,f}"
    shell.tell(
        f"You are {name}: share {display.number(own.share)}{payout}, certificate "
        f"{display.certificate(own, report)}. Your transcript is {transcript}"
    )
    display.exit_if_incomplete(report)
    # A fixed number of samples promises a certificate and no more.
    covered = own.epsilon is not None if report.rule == "fixed" else name in report.guarantee.covers
    if not covered:
        shell.tell("The run's guarantee does not cover you.")
        raise typer.Exit(shell.EXIT_INCOMPLETE)

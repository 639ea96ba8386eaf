"""`fairdraw play`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.command import leading
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.own_game import OwnGameOptions
from fairdraw.cli.options.remote import CaFileOption, InvitationArgument
from fairdraw.cli.show_report import exit_for, show_report
from fairdraw.cli.show_terms import show_offer
from fairdraw.options.computing import Computing
from fairdraw_common.display.columns import certificate

if TYPE_CHECKING:
    from fairdraw.roles.player import Offer
    from fairdraw_common.results.report import Report

_NOT_SIGNED = (
    "This command has signed nothing. If you accept the result all the same, repeat it with "
    "--accept-result."
)


@leading("key", "predictions", "data", "game", "once", "yes", "out")
@grouped
def play(
    invitation: InvitationArgument,
    key: Annotated[Path, typer.Option(metavar="FILE", help="Your private key.")],
    copy: OwnGameOptions,
    computing: Computing,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Your own rows. Play only if the terms name exactly these."
        ),
    ] = None,
    predictions: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your predictions, to seal in a run with a referee."),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Accept the terms unasked.")] = False,
    once: Annotated[
        bool,
        typer.Option(
            "--once", help="In an --async run: do what is due now, and exit with 4 if more is."
        ),
    ] = False,
    accept_result: Annotated[
        bool,
        typer.Option("--accept-result", help="Sign the result even if it does not cover you."),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to keep the transcript and the result.",
            show_default="run-ID",
        ),
    ] = None,
    journal: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="This key's journal.", show_default="beside the key"),
    ] = None,
    allow_rerun: Annotated[
        bool, typer.Option("--allow-rerun", help="Play a game that this key has played before.")
    ] = False,
    give_up_after: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            min=0,
            help="How long to wait for a ledger that is down, a custodian or a referee.",
        ),
    ] = 600,
    ca_file: CaFileOption = None,
    as_json: shell.JsonFlag = False,
) -> None:
    """Join a run as an honest player. After a crash, the same command takes it up again.

    To seal your predictions, in a run with a referee:
    Example: fairdraw play "$INVITATION" --key mine.key --predictions mine.csv --once

    To be paid for your rows, in a run with a custodian:
    Example: fairdraw play "$INVITATION" --key mine.key --data mine.csv --test test.csv --once

    To play a game of which every party has a copy:
    Example: fairdraw play "$INVITATION" --key mine.key --game game.csv
    """
    from fairdraw.games.own_copy import OwnCopy
    from fairdraw.roles.player import Holdings, Visit
    from fairdraw_player.net.address import Invitation

    visit = Visit(
        Invitation.parse(invitation, ca_file),
        key,
        out,
        journal,
        allow_rerun=allow_rerun,
        once=once,
        accept_result=accept_result,
        give_up_after=give_up_after,
    )
    own_game = copy.own(computing, reads=bool(predictions)) if copy.game or not data else None
    reading = copy.for_own_rows() if data else copy.reading
    holdings = Holdings(OwnCopy(own_game, computing), data, predictions, reading)

    def confirm(offer: "Offer") -> None:
        show_offer(offer)
        if offer.terms.custodian and data is None and own_game is None:
            shell.tell("Nobody has checked that the terms name your own rows: --data FILE does.")
        if not yes:
            _ask(sealing=bool(predictions))

    with shell.progress_bar() as progress:
        report = visit.play(holdings, progress, confirm)
    show_report(report, as_json=as_json)
    _conclude(report, visit.name, visit.folder.transcript, accept_result)


def _ask(*, sealing: bool) -> None:
    """Exit unless the user accepts the offer."""
    from fairdraw_common.errors import BadInput

    question = "Play on these terms?"
    if sealing:
        question = "Play on these terms, and commit to these predictions for good?"
    try:
        accepted = typer.confirm(question, err=True)
    except typer.Abort:
        raise BadInput("the terms were not confirmed; --yes accepts them unasked") from None
    if not accepted:
        shell.tell("Declined. Nothing was signed.")
        raise typer.Exit(shell.EXIT_INCOMPLETE)


def _conclude(report: "Report", name: str, transcript: Path, accepted: bool) -> None:
    """Tell the player its own share, and exit as the result deserves."""
    from fairdraw_common.results.estimators import estimator_named

    own = report.player(name)
    figures = f"share {display.number(own.share)}"
    if own.payout is not None:
        owed = "payout" if report.sense == "gain" else "to pay"
        figures += f", {owed} {display.amount(own.payout)}"
    if own.payout_margin:
        figures += f" (margin {display.amount(own.payout_margin)})"
    elif estimator_named(report.estimator).draws_orders:
        figures += f", certificate {certificate(own, report)}"
    shell.tell(f"You are {name}: {figures}. Your transcript is {transcript}")
    for reason in own.why:
        shell.tell(reason)
    if name not in report.covered:
        signed = "You have signed the result all the same." if accepted else _NOT_SIGNED
        shell.tell(f"The run's guarantee does not cover you. {signed}")
        raise typer.Exit(shell.EXIT_INCOMPLETE)
    exit_for(report)

"""Follows the demonstration, verifies it, and says what came of it."""

import io
import os
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

from fairdraw.cli import display, shell
from fairdraw.cli.options.remote import Credentials
from fairdraw_common.display.columns import certificate
from fairdraw_common.errors import ConnectionLost
from fairdraw_common.results.report import Report
from fairdraw_compose.seat import Seat
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.rest import Rest

_POLL_SECONDS = 0.25
_NEWS_SECONDS = 10
_BEARER = ' --oauth2-bearer "$(docker compose exec ledger cat /token/operator.token)"'
_COSTLY = (
    "This game is costly, so the page and the allocation have its shares only with a custodian's "
    "values, or with its --utility in EVALUATOR_OPTIONS. --out in OPTIONS saves the report."
)


def tell(seat: Seat) -> None:
    """Say who attacks whom, wait for the close, and then verify the run and sum it up."""
    options = seat.flags
    out = Path(options["story-out"] or seat.folder / "out")
    invitation = Invitation.parse(options["invitation"])
    results = os.environ["PAGE_URL"] + invitation.path
    page = f"{os.environ['PAGE_URL']}/#/runs/{invitation.run.hex()}"
    shell.tell(
        f"{', '.join(options['coalition'])} will attack {options['victim']}, as the adversary "
        f"{options['adversary']}. Watch: {page}"
    )
    private = _wait_until_closed(invitation)
    if "truth" in options:
        with redirect_stdout(io.StringIO()):  # It would print the report that follows.
            seat.run("attest")
    status = seat.run("verify", [str(invitation)], out=out)
    report = Report.model_validate_json((out / "report.json").read_bytes())
    token = _BEARER if private else ""
    shell.tell(
        f"\n{_who_cheated(report)}\n{_what_the_victim_got(report, options['victim'])}\n\n"
        f"The page:       {page}\n"
        f"The transcript: curl -fsS{token} {invitation}/transcript\n"
        f"The events:     curl -fsS{token} {results}/events\n"
        f"The allocation: curl -fsS{token} {results}/allocation\n"
        "The ledger and the page stay up until Ctrl-C, or `docker compose stop`."
    )
    if "utility" in options or "test" in options:
        shell.tell(_COSTLY)
    sys.exit(status)


def _wait_until_closed(invitation: Invitation) -> bool:
    """Report progress until the run is closed, and return whether it is private."""
    ledger = Rest(invitation.ledger, Credentials(Path(os.environ["FAIRDRAW_TOKEN_FILE"])).token())
    told = time.monotonic()
    while True:
        try:
            run = ledger.status(invitation.run)
        except ConnectionLost as error:
            news = f"Waiting for the ledger: {error}"
        else:
            if run.state == "closed":
                return run.private
            news = f"Round {run.round:,}: {run.samples:,} of {run.target:,} samples."
            if run.state == "joining":
                news = f"Waiting for {', '.join(run.waiting_for)}. See `docker compose logs`."
        if time.monotonic() - told >= _NEWS_SECONDS:
            told = time.monotonic()
            shell.tell(news)
        time.sleep(_POLL_SECONDS)


def _who_cheated(report: Report) -> str:
    caught = [
        f"{player.name} ({player.withheld + player.absent:,})"
        for player in report.players
        if player.withheld or player.absent
    ]
    if not caught:
        return "Nobody withheld or stayed away."
    return f"Who withheld or stayed away, and how often: {', '.join(caught)}."


def _what_the_victim_got(report: Report, name: str) -> str:
    victim = report.player(name)
    got = f"The victim, {name}, {'got' if report.sense == 'gain' else 'bears'} "
    got += display.number(victim.share)
    if victim.exact is not None:
        return f"{got}. Its fair share is {display.number(victim.exact)}."
    if victim.interval is not None:
        low, high = map(display.number, victim.interval)
        return f"{got}. At the odds above, its fair share is from {low} to {high}."
    return f"{got}. Its certificate: {certificate(victim, report)}."

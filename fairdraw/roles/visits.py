"""What to tell a player that leaves an asynchronous run before its end."""

from datetime import UTC, datetime, timedelta

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.machine import Machine
from fairdraw_common.display.invitation import date, opening_window, state_of
from fairdraw_common.errors import MoreToDo
from fairdraw_common.names import listed
from fairdraw_common.results.numbers import duration
from fairdraw_common.terms.terms import Terms


def next_visit(terms: Terms, machine: Machine, player: int, status: RunStatus | None) -> MoreToDo:
    """What the player has done, where the run stands, and when to come back.

    `status` is None if the ledger could not be asked.
    """
    if machine.phase == "open" and machine.sampler.protocol.always_covers_all:
        when, come_back_by = "for the result at any time after the openings have closed", None
    elif status and (window := opening_window(status)):
        closes, come_back_by = window
        when = f"to open it after {date(closes)}, and by {date(come_back_by)} at the latest"
    else:
        when, come_back_by = _within_a_round(terms, machine, player, status)
    lines = [*_redraw(terms, machine), _done(terms, machine, player)]
    lines += [*(state_of(status) if status else ()), f"Repeat this command {when}."]
    visit = MoreToDo("\n".join(lines))
    visit.come_back_by = come_back_by
    return visit


def _done(terms: Terms, machine: Machine, player: int) -> str:
    if player in machine.due:
        return f"Your {'commitment' if machine.phase == 'commit' else 'opening'} is stored."
    if not machine.sampler.protocol.always_covers_all:
        return "You have no part in this round."
    cost = "The run covers you all the same."
    if terms.parameters.sealed:
        cost = "Your predictions do not count, and you get nothing."
    return f"The commitments closed without yours: it came too late, or was left out. {cost}"


def _within_a_round(
    terms: Terms, machine: Machine, player: int, status: RunStatus | None
) -> tuple[str, datetime]:
    """Why and by when to come back, given that no round closes within a round timeout from now.

    A date is named only by the ledger's clock, since this machine's may be wrong.
    """
    purpose = "for the result, or to draw again if need be"
    if player not in machine.due:
        purpose = "to see what follows"
    elif machine.phase == "commit":
        purpose = "to open it"
    milliseconds = terms.parameters.round_timeout_ms
    timeout = timedelta(milliseconds=milliseconds)
    if status and status.now:
        come_back_by = (status.now + timeout).replace(microsecond=0)
        return f"{purpose}, by {date(come_back_by)} at the latest", come_back_by
    return f"{purpose}, within {duration(milliseconds)}", datetime.now(UTC) + timeout


def _redraw(terms: Terms, machine: Machine) -> list[str]:
    withheld = machine.step.batch.withheld
    withholders = [name for player, name in enumerate(terms.names) if withheld[player].any()]
    if not withholders:
        return []
    return [
        f"This is a redraw: {listed(withholders)} committed and did not open, and so draws no more."
    ]

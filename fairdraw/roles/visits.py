"""What to tell a player that leaves an asynchronous run before its end."""

from datetime import UTC, datetime, timedelta

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.machine import Machine
from fairdraw_common.display.invitation import date, state_of
from fairdraw_common.errors import MoreToDo
from fairdraw_common.names import listed
from fairdraw_common.terms.terms import Terms


def next_visit(terms: Terms, machine: Machine, player: int, status: RunStatus | None) -> MoreToDo:
    """What was done, and by when to come back.

    The next round cannot close within a round timeout from now, whoever posts when. "Now" is by the
    ledger's clock, since this machine's may be wrong.
    """
    now = status.now if status else None
    timeout = timedelta(milliseconds=terms.parameters.round_timeout_ms)
    come_back_by = ((now or datetime.now(UTC)) + timeout).replace(microsecond=0)
    if player not in machine.due:
        done, purpose = "You have no part in this round", "to see what follows"
    elif machine.phase == "commit":
        done, purpose = "Your commitment is stored", "to open it"
    else:
        done, purpose = "Your opening is stored", "for the result, or to draw again if need be"
    lines = [*_redraw(terms, machine), f"{done}.", *(state_of(status) if status else ())]
    when = f"by {date(come_back_by)} at the latest"
    if now is None:
        when = f"within {timeout.total_seconds():,g} s"
    lines.append(f"Repeat this command {purpose}, {when}.")
    visit = MoreToDo("\n".join(lines))
    visit.come_back_by = come_back_by
    return visit


def _redraw(terms: Terms, machine: Machine) -> list[str]:
    withheld = machine.step.batch.withheld
    withholders = [name for player, name in enumerate(terms.names) if withheld[player].any()]
    if not withholders:
        return []
    return [
        f"This is a redraw: {listed(withholders)} committed and did not open, and so draws no more."
    ]

"""What a ledger's operator does: look at its runs, extend a deadline, or cancel a run."""

from itertools import islice
from pathlib import Path

from fairdraw.arguments import checked
from fairdraw.folder.read import is_url
from fairdraw.options.quantities import Number, milliseconds
from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.transcript import parse_run_id
from fairdraw_common.errors import BadInput, option
from fairdraw_common.limits import MAX_TIMEOUT_MS
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.rest import Rest


def locate(run: str, ledger: str, ca_file: str | Path | None = None) -> Invitation:
    """The invitation to `run`, which is either an invitation or the id of a run on `ledger`."""
    if is_url(run):
        return Invitation.parse(run, ca_file)
    return Invitation(LedgerAddress(ledger, ca_file), parse_run_id(run))


def status(invitation: Invitation, token: str | None = None) -> RunStatus:
    return Rest(invitation.ledger, token).status(invitation.run)


def runs(
    ledger: str, limit: int, *, token: str | None = None, ca_file: str | Path | None = None
) -> list[RunStatus]:
    """A ledger's runs, newest first. Private ones need the operator's token."""
    return list(islice(Rest(LedgerAddress(ledger, ca_file), token).runs(), limit))


@checked
def cancel(invitation: str, *, token: str, ca_file: str | Path | None = None) -> RunStatus:
    """End a run with a closing block. `token` is the operator's.

    Raises `BadInput` once a player has opened, unless the run has been paused for its join timeout.
    """
    run = Invitation.parse(invitation, ca_file)
    return Rest(run.ledger, token).cancel(run.run)


@checked
def extend(
    invitation: str, by: Number | None = None, *, token: str, ca_file: str | Path | None = None
) -> RunStatus:
    """Move the open round's deadline later, `by` seconds or a time such as "12h".

    The default is one round timeout. A round whose clock has not started gets the time when it
    does. `token` is the operator's.
    """
    run, by_ms = (
        Invitation.parse(invitation, ca_file),
        None if by is None else milliseconds("by", by),
    )
    if by_ms is not None and not 0 < by_ms <= MAX_TIMEOUT_MS:
        raise BadInput(f"{option('by')} must be more than 0 and at most 30 days, not {by!r}")
    return Rest(run.ledger, token).extend(run.run, by_ms)

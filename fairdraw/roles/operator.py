"""Looks at a ledger's runs, and cancels one."""

from itertools import islice
from pathlib import Path

from fairdraw.arguments import checked
from fairdraw.folder.read import is_url
from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.transcript import parse_run_id
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.rest import Rest


def locate(run: str, ledger: str, ca_file: str | Path | None = None) -> Invitation:
    """`run` is an invitation, or the id of a run on `ledger`."""
    if is_url(run):
        return Invitation.parse(run, ca_file)
    return Invitation(LedgerAddress(ledger, ca_file), parse_run_id(run))


def status(invitation: Invitation, token: str | None = None) -> RunStatus:
    return Rest(invitation.ledger, token).status(invitation.run)


def runs(
    ledger: str, limit: int, *, token: str | None = None, ca_file: str | Path | None = None
) -> list[RunStatus]:
    """Newest first. Private ones need the operator's token."""
    return list(islice(Rest(LedgerAddress(ledger, ca_file), token).runs(), limit))


@checked
def cancel(invitation: str, *, token: str, ca_file: str | Path | None = None) -> RunStatus:
    """End a run with a closing block. `token` is the operator's.

    Raises `BadInput` once a player has opened, unless the run has been paused for its join timeout.
    """
    run = Invitation.parse(invitation, ca_file)
    return Rest(run.ledger, token).cancel(run.run)

"""What a ledger's operator does: look at runs, extend a deadline, and cancel or export a run."""

from itertools import islice
from pathlib import Path

from fairdraw.arguments import checked
from fairdraw.folder.read import OnLedger, is_url
from fairdraw.folder.write import ATTESTATION, OutFolder
from fairdraw.options.quantities import Number, milliseconds
from fairdraw.roles.auditor import copy_run, verify
from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.gate import Chain
from fairdraw_common.chain.transcript import file_chunks, lines_of, parse_run_id
from fairdraw_common.display.invitation import awaited_attester, unsigned_by
from fairdraw_common.errors import BadInput, CustodianFault, InvalidTranscript, NotFound, option
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.limits import MAX_TIMEOUT_MS
from fairdraw_common.names import listed
from fairdraw_common.values.refereed import RefereeFault
from fairdraw_common.verifier import read_header, verified_block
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

    Raises `BadInput` once a player has opened, unless the parties have abandoned the run.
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
    run = Invitation.parse(invitation, ca_file)
    by_ms = None if by is None else milliseconds("by", by)
    if by_ms is not None and not 0 < by_ms <= MAX_TIMEOUT_MS:
        raise BadInput(f"{option('by')} must be more than 0 and at most 30 days, not {by!r}")
    rest = Rest(run.ledger, token)
    try:
        return rest.extend(run.run, by_ms)
    except NotFound:
        rest.status(run.run)  # This raises if it is the run that is missing, and not the route.
        raise BadInput("this ledger's release cannot extend a deadline; upgrade it") from None


@checked
def export(
    invitation: str,
    out: str | Path,
    *,
    token: str | None = None,
    remove: bool = False,
    force: bool = False,
    ca_file: str | Path | None = None,
) -> RunStatus:
    """Copy all that the ledger holds of a closed run into a folder, and check the copy.

    With `remove`, which needs the operator's `token`, the ledger then forgets the run for good.
    That also needs `force` if the run is not settled: if a party to an asynchronous run has signed
    no receipt, or the custodian or referee is silent or has signed something false.
    """
    where = Invitation.parse(invitation, ca_file)
    rest, source = Rest(where.ledger, token), OnLedger(where, token)
    before = rest.status(where.run)
    if before.state != "closed":
        raise BadInput("only a run that has ended can be exported; `fairdraw cancel` ends one")
    if remove and not force and (awaited := _awaited(before)):
        raise BadInput(
            f"the run is waiting for {awaited}, which cannot happen once it is removed. "
            f"{option('force')} removes it all the same"
        )
    folder, receipts = OutFolder(Path(out)), source.receipts()
    copy_run(source, folder)
    folder.save_receipts(receipts)
    try:
        _check_copy(folder, where.run)
    except (CustodianFault, RefereeFault):
        if not force:  # The chain is sound, and the folder holds the proof of the fault.
            raise
    if not remove:
        return before
    attested = (folder.path / ATTESTATION).exists()
    return rest.remove(where.run, receipts=len(receipts), attested=attested)


def _awaited(status: RunStatus) -> str | None:
    """Who may still need the ledger for a closed run, and for what."""
    if attester := awaited_attester(status):
        return attester
    # The players of any other run were there at its close, and hold the transcript.
    unsigned = unsigned_by(status) if status.asynchronous and status.samples else []
    return f"{listed(unsigned)} to collect the result" if unsigned else None


def _check_copy(folder: OutFolder, run: bytes) -> None:
    """Check the folder's chain and, if its values are at hand, verify it and write its report."""
    lines = lines_of(file_chunks(folder.transcript))
    header, game = read_header(next(lines, b""), run)
    chain = Chain(header.terms)
    for line in lines:
        verified_block(chain, line)
    if not chain.machine.closed:
        raise InvalidTranscript(f"{folder.transcript} lacks its closing block")
    needs_no_outcomes = header.terms.referee and not chain.machine.sampler.samples
    if not is_costly(game) or needs_no_outcomes or (folder.path / ATTESTATION).exists():
        verify(folder.transcript, run=run.hex(), out=folder.path)

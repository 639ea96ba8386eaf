"""What a player does after the draw: collect any attestation, work out the result, and sign it."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from fairdraw.folder.write import ATTESTATION, OutFolder
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import ConnectionLost, FairdrawError, NotFound
from fairdraw_common.names import printable
from fairdraw_common.progress import Progress
from fairdraw_common.statements.attestation import bounded
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.terms import Terms
from fairdraw_common.verifier import OwnResult
from fairdraw_player.net.rest import Rest

_POLL_SECONDS = 1.0
_log = logging.getLogger("fairdraw.player")


def collect_attestation(
    ledger: Callable[[], Rest], terms: Terms, folder: OutFolder, seconds: float, progress: Progress
) -> bool:
    """Whether the folder holds it, after waiting for at most so long."""
    assert terms.custodian
    until, told = time.monotonic() + seconds, False
    while True:
        with suppress(ConnectionLost):
            if attestation := ledger().attestation(terms.run):
                folder.write(ATTESTATION, bounded(attestation))
        if (folder.path / ATTESTATION).exists():
            return True
        if time.monotonic() >= until:
            return False
        if not told:
            told, name = True, terms.custodian.name
            _log.warning("The draw is over. Waiting for the custodian %s to attest.", name)
        progress("Waiting for the custodian", 0, 0)
        time.sleep(_POLL_SECONDS)


def exchange_receipts(ledger: Rest, key: SigningKey, result: OwnResult) -> Sequence[Receipt]:
    """Sign the result. A ledger that does not take the receipt changes nothing else."""
    report = result.report
    assert report.head
    own = Receipt.signed(key, result.terms, report.head, report.result, result.values, report.basis)
    try:
        return [own, *ledger.post_receipt(own)]
    except NotFound:
        _log.warning("This ledger keeps no receipts, so yours is only in your own folder.")
    except FairdrawError as error:
        _log.warning("The ledger did not take your receipt: %s", printable(str(error)))
    return [own]

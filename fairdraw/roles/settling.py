"""What a player does after the draw: collect any attestation, work out the result, and sign it."""

import logging
import time
from collections.abc import Callable, Sequence

from fairdraw.folder.write import ATTESTATION, OutFolder
from fairdraw_common.errors import ConnectionLost, FairdrawError
from fairdraw_common.names import printable
from fairdraw_common.progress import Progress
from fairdraw_common.statements.attestation import bounded
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.terms import Terms
from fairdraw_player.net.rest import Rest

_POLL_SECONDS = 1.0
_log = logging.getLogger("fairdraw.player")


def collect_attestation(
    ledger: Callable[[], Rest], terms: Terms, folder: OutFolder, seconds: float, progress: Progress
) -> bool:
    """Fetch the attestation into the folder, waiting at most so long. Return whether it is there.

    False means that the ledger has just said that there is none. If it could not be asked, that is
    raised, so that the custodian is never blamed for an outage.
    """
    assert terms.custodian
    until, told = time.monotonic() + seconds, ""
    while True:
        outage = None
        try:
            if attestation := ledger().attestation(terms.run):
                folder.write(ATTESTATION, bounded(attestation))
        except ConnectionLost as error:
            outage = error
        if (folder.path / ATTESTATION).exists():
            return True
        if time.monotonic() >= until:
            if outage:
                raise ConnectionLost(
                    f"the draw is over, but the ledger cannot be asked for the values: {outage}"
                )
            return False
        stage = "the ledger" if outage else f"the custodian {terms.custodian.name} to attest"
        if stage != told:
            told = stage
            _log.warning("The draw is over. Waiting for %s.", stage)
        progress(f"Waiting for {stage}", 0, 0)
        time.sleep(_POLL_SECONDS)


def exchange_receipts(ledger: Rest, run: bytes, own: Receipt | None) -> Sequence[Receipt]:
    """Post this player's receipt, if it signs one, and return those that the ledger holds.

    Only an outage is raised. A ledger that refuses the receipt changes nothing else.
    """
    try:
        return ledger.post_receipt(own) if own else ledger.receipts(run)
    except ConnectionLost:
        raise
    except FairdrawError as error:
        _log.warning(
            "The ledger did not take your receipt, so it is only in your own folder: %s",
            printable(str(error)),
        )
    return ()

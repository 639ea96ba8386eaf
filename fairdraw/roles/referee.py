"""The referee's part in `attest`: sign the outcomes, once the predictions can no longer change.

Outcomes that are sent cannot be taken back. A ledger could close a side chain that leaves the
honest parties out, learn the outcomes by it, and let a friend commit to them on the real one. So
the referee is wary of a chain that leaves anybody out, and signs for one chain of a run only.
"""

import logging
import time
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from fairdraw.folder.write import ATTESTATION, OutFolder
from fairdraw_common.chain.transcript import file_chunks, lines_of
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, FairdrawError, LedgerFault
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.contest import Contest, Outcomes
from fairdraw_common.names import listed
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.outcomes import signed_outcomes
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.refereed import opened_answers
from fairdraw_common.verifier import Verification, read_header

_RECORD_TAG = "fairdraw-refereed-1"
_log = logging.getLogger("fairdraw.referee")


def sign_outcomes(
    work: OutFolder,
    terms: Terms,
    key: SigningKey,
    key_file: Path,
    read: Callable[[Contest], Outcomes],
    confirm: Callable[[Sequence[str]], None] | None = None,
) -> bytes:
    """Verify the transcript in `work`, and write the attestation there and return it."""
    lines = lines_of(file_chunks(work.transcript))
    _, game = read_header(next(lines, b""), terms.run)
    assert isinstance(game, PredictionGame), "terms with a referee have a game of predictions"
    verification = Verification(terms)
    verification.add_all(lines)
    if not (opened := opened_answers(terms, verification.last_step)):
        raise FairdrawError(
            "no predictions were opened in this run, so there is nothing to score. The outcomes "
            "were not sent, and can serve another run"
        )
    attestation = signed_outcomes(key, terms, verification.chain.head.hex(), read(game.contest))
    if left_out := [name for name in terms.names if name not in opened]:
        _refuse_before_closing_time(terms, left_out)
        if confirm:
            confirm(left_out)
    record = key_file.with_name(key_file.name.removesuffix(".key") + ".refereed")
    _sign_only_once(record, Attestation.decode(attestation.partition(b"\n")[0]))
    work.write(ATTESTATION, [attestation])
    return attestation


def _refuse_before_closing_time(terms: Terms, left_out: Sequence[str]) -> None:
    """Refuse a chain while those whom it leaves out may still be committing on another."""
    closes = terms.parameters.closes
    if closes is not None and time.time() < closes:
        until = f"{datetime.fromtimestamp(closes, UTC):%Y-%m-%d %H:%M} UTC"
        raise FairdrawError(
            f"the ledger shows a closed run without {listed(left_out)}, but by this machine's "
            f"clock commitments are open until {until}. The outcomes were not sent: repeat this "
            "command after that time"
        )


def _sign_only_once(record: Path, statement: Attestation) -> None:
    """Note a run's first attestation in `record`, and refuse any that differs from it.

    A line holds the format's tag, the run id, the closing block's hash and the outcomes' digest.
    """
    fields = [_RECORD_TAG, statement.run, statement.head, statement.values]
    try:
        with record.open("a+", encoding="ascii", errors="replace") as file:
            file.seek(0)
            rows = [row for row in map(str.split, file) if row]
            if any(row[0] != _RECORD_TAG for row in rows):
                raise BadInput(
                    f"{record} has a line that does not start with {_RECORD_TAG}, so nothing was "
                    "sent. It is damaged, or a later release wrote it: use that release, or mend it"
                )
            first = next((row for row in rows if row[:2] == fields[:2]), None)
            if first is None:
                print(*fields, file=file)
    except OSError as error:
        _log.warning("Cannot write %s (%s), so attest this run only once.", record, error.strerror)
        return
    if first is None or first == fields:
        return
    if statement.head not in first:
        raise LedgerFault(
            f"you have attested another chain of this run, as {record} shows, and the ledger now "
            f"has one that closes with {statement.head}. It may have passed the outcomes to a "
            "party, so nothing was sent. Do not pay on this run"
        )
    raise BadInput(
        f"you have signed other outcomes for this run, as {record} shows. With two sets, a ledger "
        "could choose which to show, so nothing was sent. Give the first file again, or if that "
        "was wrong, agree on a new run"
    )

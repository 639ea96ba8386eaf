"""The referee's part in `attest`: sign the outcomes, once the predictions can no longer change."""

import logging
from collections.abc import Callable
from pathlib import Path

from fairdraw.folder.write import ATTESTATION, OutFolder
from fairdraw_common.chain.transcript import file_chunks, lines_of
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import FairdrawError, LedgerFault
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.contest import Contest, Outcomes
from fairdraw_common.statements.outcomes import signed_outcomes
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.refereed import opened_answers
from fairdraw_common.verifier import Verification, read_header

_log = logging.getLogger("fairdraw.referee")


def sign_outcomes(
    work: OutFolder,
    terms: Terms,
    key: SigningKey,
    key_file: Path,
    read: Callable[[Contest], Outcomes],
) -> bytes:
    """Verify the transcript in `work`, and write the attestation there and return it."""
    lines = lines_of(file_chunks(work.transcript))
    _, game = read_header(next(lines, b""), terms.run)
    assert isinstance(game, PredictionGame), "terms with a referee have a game of predictions"
    verification = Verification(terms)
    verification.add_all(lines)
    if not opened_answers(terms, verification.last_step):
        raise FairdrawError(
            "no predictions were opened in this run, so there is nothing to score. The outcomes "
            "were not sent, and can serve another run"
        )
    head = verification.chain.head.hex()
    attestation = signed_outcomes(key, terms, head, read(game.contest))
    _note_head(key_file.with_name(key_file.name.removesuffix(".key") + ".refereed"), terms, head)
    work.write(ATTESTATION, [attestation])
    return attestation


def _note_head(record: Path, terms: Terms, head: str) -> None:
    """Note, in a line of `record`, for which chain of this run the outcomes are signed.

    Against a ledger that learns the outcomes on one chain, and then closes another on which its
    friends have committed to them.
    """
    run = terms.run.hex()
    try:
        with record.open("a+", encoding="ascii", errors="replace") as file:
            file.seek(0)
            heads = [line.split()[-1] for line in file if line.startswith(f"{run} ")]
            if not heads:
                file.write(f"{run} {head}\n")
    except OSError as error:
        _log.warning("Cannot write %s (%s), so attest this run only once.", record, error.strerror)
        return
    if heads and heads[0] != head:
        raise LedgerFault(
            f"you have attested this run for a chain that closes with the block {heads[0]}, and "
            f"the ledger now shows one that closes with {head}. It may have passed the outcomes to "
            "a party, so nothing was signed. Do not pay on this run"
        )

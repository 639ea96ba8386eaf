"""A referee shows its outcomes only once they can no longer help anyone."""

import pytest

from fairdraw.folder.write import OutFolder
from fairdraw.roles.referee import sign_outcomes
from fairdraw_common.errors import FairdrawError, InvalidTranscript, LedgerFault
from tests.support.refereed import RefereedRun
from tests.support.scripted import REFEREE


def sign(run, folder, transcript=None):
    work = OutFolder(folder / "work")
    work.save_transcript([transcript or run.transcript])
    return sign_outcomes(work, run.terms, REFEREE, folder / "payer.key", lambda _: run.outcomes)


def test_a_ledger_that_forks_gets_only_one_chain_attested(tmp_path):
    decoy, late = RefereedRun({(1, 0): "absent"}), RefereedRun()
    assert decoy.terms == late.terms
    assert sign(decoy, tmp_path) == sign(decoy, tmp_path) == decoy.attestation()
    with pytest.raises(LedgerFault, match="may have passed the outcomes to a party"):
        sign(late, tmp_path)
    assert sign(other := RefereedRun(sealed=False), tmp_path) == other.attestation()


def test_a_ledger_that_only_says_that_the_run_is_closed_gets_nothing(tmp_path):
    run = RefereedRun()
    unclosed = b"".join(run.transcript.splitlines(keepends=True)[:-1])
    with pytest.raises(InvalidTranscript, match="no closing block"):
        sign(run, tmp_path, unclosed)


def test_outcomes_are_not_spent_on_a_run_in_which_nobody_opened(tmp_path):
    run = RefereedRun({(2, player): "absent" for player in range(5)})
    with pytest.raises(FairdrawError, match="were not sent, and can serve another run"):
        sign(run, tmp_path)

"""A referee shows its outcomes only once they can no longer help anyone."""

import shutil
import time
from pathlib import Path

import pytest

import fairdraw
from fairdraw.folder.write import OutFolder
from fairdraw.roles.referee import sign_outcomes
from fairdraw_common.errors import FairdrawError, InvalidTranscript, LedgerFault, NotAttested
from tests.support.errors import refused
from tests.support.network import cli
from tests.support.refereed import RefereedRun
from tests.support.scripted import REFEREE

SAMPLE = Path(__file__).with_name("samples") / "refereed-v1.txt"


def sign(run, folder, transcript=None, confirm=None):
    work = OutFolder(folder / "work")
    work.save_transcript([transcript or run.transcript])
    return sign_outcomes(
        work, run.terms, REFEREE, folder / "payer.key", lambda _: run.outcomes, confirm
    )


def test_a_ledger_that_forks_gets_only_one_chain_attested(tmp_path):
    decoy, late = RefereedRun({(1, 0): "absent"}), RefereedRun()
    assert decoy.terms == late.terms
    assert sign(decoy, tmp_path) == sign(decoy, tmp_path) == decoy.attestation()
    with pytest.raises(LedgerFault, match="may have passed the outcomes to a party"):
        sign(late, tmp_path)
    assert sign(other := RefereedRun(sealed=False), tmp_path) == other.attestation()


def test_version_1_of_the_record_stays_readable_and_a_later_one_is_refused(tmp_path):
    record = shutil.copy(SAMPLE, tmp_path / "payer.refereed")
    assert sign(RefereedRun(), tmp_path)
    assert record.read_bytes() == SAMPLE.read_bytes()
    with pytest.raises(LedgerFault, match="attested another chain"):
        sign(RefereedRun({(1, 0): "absent"}), tmp_path)
    record.write_text(SAMPLE.read_text().replace("refereed-1", "refereed-2"))
    with refused("does not start with fairdraw-refereed-1.*a later release"):
        sign(RefereedRun(), tmp_path)


def test_a_second_set_of_outcomes_is_not_signed(tmp_path):
    sign(run := RefereedRun(sealed=False), tmp_path)
    run.outcomes += 1
    with refused("you have signed other outcomes for this run"):
        sign(run, tmp_path)


@pytest.mark.parametrize("height", [1, 2])
def test_a_chain_without_some_party_gets_no_outcomes_before_the_closing_time(tmp_path, height):
    early, late = ({"asynchronous": True, "closes": int(time.time()) + s} for s in (3600, -1))
    with pytest.raises(FairdrawError, match=r"without team 05, but .* are open until"):
        sign(RefereedRun({(height, 0): "absent"}, **early), tmp_path)
    assert sign(RefereedRun(**early), tmp_path)
    assert sign(RefereedRun({(height, 0): "absent"}, **late), tmp_path)


def test_a_referee_that_declines_a_chain_can_still_attest_the_true_one(tmp_path):
    def decline(left_out):
        raise LookupError(left_out)

    with pytest.raises(LookupError, match="team 04"):
        sign(RefereedRun({(2, 1): "absent"}), tmp_path, confirm=decline)
    assert sign(RefereedRun(), tmp_path, confirm=decline)


def test_a_ledger_that_only_says_that_the_run_is_closed_gets_nothing(tmp_path):
    run = RefereedRun()
    unclosed = b"".join(run.transcript.splitlines(keepends=True)[:-1])
    with pytest.raises(InvalidTranscript, match="no closing block"):
        sign(run, tmp_path, unclosed)


def test_outcomes_are_not_spent_on_a_run_in_which_nobody_opened(tmp_path):
    run = RefereedRun({(2, player): "absent" for player in range(5)})
    with pytest.raises(FairdrawError, match="were not sent, and can serve another run"):
        sign(run, tmp_path)


def test_a_referee_from_the_seal_to_the_result(ledger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"truth": "yes no yes", "other": "yes no no", "ann": ".9 .2 .7", "bob": ".6 .4 .8"}
    for name, cells in files.items():
        rows = (f"{day},{cell}\n" for day, cell in enumerate(cells.split()))
        Path(f"{name}.csv").write_text("".join(["day,rain\n", *rows]))
    roster = [fairdraw.keygen(name, f"{name}.key") for name in ("ann", "bob")]
    fairdraw.keygen("payer", "payer.key")
    invitation = fairdraw.create(
        fairdraw.load_questions(truth="truth.csv", target="rain"),
        roster,
        fairdraw.Options(pot="100.00", within="1.00", asynchronous=True),
        referee="payer.key",
        ledger=ledger.url,
        token=ledger.token,
    )

    def attest(truth="truth.csv", key="payer.key"):
        return fairdraw.attest(invitation, key, truth=truth, out="payer")

    with pytest.raises(FairdrawError, match="still sealing and opening predictions"):
        attest()
    for name in ("ann", "bob", "ann", "bob"):
        with pytest.raises(fairdraw.MoreToDo):
            fairdraw.play(invitation, f"{name}.key", predictions=f"{name}.csv", out=name, once=True)
    with refused("ann.key is not the key of this run's referee, payer"):
        attest(key="ann.key")
    with refused("name their file with --truth"):
        attest(None)
    with refused("not the outcomes that were sealed"):
        attest("other.csv")
    with pytest.raises(NotAttested, match="referee payer"):
        fairdraw.verify(invitation)

    report = attest()
    assert attest() == report == fairdraw.verify("payer")
    assert fairdraw.verify("payer", truth="truth.csv").outcomes == "checked"
    assert (report.verdict.pay, report.outcomes) == (True, "sealed")
    assert fairdraw.play(invitation, "ann.key", out="ann", once=True).result == report.result
    told = cli("verify", invitation, "--truth", "other.csv", status=3).stderr
    assert "it gives 'yes' and you give 'no'" in " ".join(told.split())

"""`verify` and `compare` on the files of a run of sealed predictions, in a folder or a zip file."""

import shutil
import zipfile

import pandas as pd
import pytest

import fairdraw
from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.statements.outcomes import signed_outcomes
from fairdraw_server.web.bundle import bundle
from tests.support.custody import CustodyRun
from tests.support.errors import refused
from tests.support.refereed import RefereedRun
from tests.support.scripted import REFEREE


@pytest.fixture(scope="module")
def run():
    return RefereedRun(sealed=False)


@pytest.fixture
def folder(run, tmp_path):
    fairdraw.verify(run.write(tmp_path / "bare"), out=tmp_path / "result")
    return tmp_path / "result"


def outcomes_of(run):
    return pd.DataFrame({"Day": [f"day {n}" for n in range(1, 7)], "demand": run.outcomes})[::-1]


def zipped(folder):
    return shutil.make_archive(folder, "zip", folder.parent, folder.name)


def test_the_folder_that_verify_writes_needs_no_other_file(run, folder, tmp_path):
    assert fairdraw.verify(folder) == run.verified(run.attestation())
    assert fairdraw.verify(folder, spot_check=3, out=tmp_path / "spot").basis == "claimed"
    assert fairdraw.verify(tmp_path / "spot", spot_check=3).basis == "claimed"


def test_a_spot_check_takes_in_the_total_since_no_pin_does(folder):
    everybody = max((folder / "values.jsonl").read_bytes().splitlines()[1:])
    false = everybody.replace(b'000"}', b'001"}')
    (folder / "values.jsonl").write_bytes(
        (folder / "values.jsonl").read_bytes().replace(everybody, false)
    )
    for _ in range(4):
        with pytest.raises(InvalidTranscript, match="team 01, team 02, team 03, team 04, team 05"):
            fairdraw.verify(folder, spot_check=4)


def test_outcomes_are_compared_from_a_frame_or_a_file(run, folder, tmp_path):
    outcomes_of(run).to_csv(file := tmp_path / "truth.csv", sep=";", decimal=",", index=False)
    assert fairdraw.verify(folder, truth=outcomes_of(run)).outcomes == "checked"
    assert fairdraw.verify(folder, truth=file, reading={"decimal": "comma"}).outcomes == "checked"
    with pytest.raises(InvalidTranscript, match="signed other outcomes than yours for 6 of"):
        fairdraw.verify(folder, truth=outcomes_of(run).assign(demand=-1))
    with refused("--owner is not an option for reading --truth"):
        fairdraw.verify(folder, truth=file, reading={"owner": "x"})


def test_outcomes_are_not_passed_over_in_another_kind_of_run(run, tmp_path):
    (tmp_path / "transcript.jsonl").write_bytes(CustodyRun().transcript)
    with refused("--truth is only for a run of predictions"):
        fairdraw.verify(tmp_path, truth=outcomes_of(run))


def test_code_or_values_that_cannot_be_used_are_not_passed_over(folder):
    with refused("--utility is only for a Python game"):
        fairdraw.verify(folder, utility="nonsense")
    with refused("cannot read nowhere"):
        fairdraw.verify(folder, values="nowhere")


def test_values_names_either_an_attestation_or_bare_values(folder, tmp_path):
    alone = shutil.copy(folder / "transcript.jsonl", tmp_path)
    assert fairdraw.verify(alone, values=folder / "attestation.jsonl") == fairdraw.verify(folder)
    values = (folder / "values.jsonl").rename(tmp_path / "published")
    assert fairdraw.verify(folder, values=values, spot_check=1).basis == "claimed"
    with pytest.raises(InvalidTranscript, match="neither as values nor as an attestation"):
        fairdraw.verify(alone, values=folder / "shares.csv")


def test_a_copy_of_the_game_can_refute_the_runs_predictions_but_not_replace_them(run, folder):
    answers = dict(zip(run.terms.names, run.answers, strict=True))
    assert fairdraw.verify(folder, game=run.stored.scored(answers, run.outcomes)).verdict.pay
    with refused("outcomes are not those of your copy"):
        fairdraw.verify(folder, game=run.stored.scored(answers, run.outcomes + 1))
    answers["team 03"] = answers["team 03"] + 1
    with refused("predictions that team 03 opened are not those in your copy"):
        fairdraw.verify(folder, game=run.stored.scored(answers, run.outcomes))


def test_compare_shows_a_referee_that_signed_two_sets_of_outcomes(run, folder, tmp_path):
    assert fairdraw.compare(folder, zipped(folder)).same
    assert fairdraw.compare(folder, tmp_path / "bare").same
    other = signed_outcomes(REFEREE, run.terms, run.chain.head.hex(), run.outcomes + 1)
    (tmp_path / "bare/attestation.jsonl").write_bytes(other)
    found = fairdraw.compare(folder, tmp_path / "bare")
    assert (found.same, "signed other outcomes in" in found.statement) == (False, True)


def test_another_attestation_does_not_erase_the_one_that_a_folder_holds(run, folder, tmp_path):
    for outcomes in (run.outcomes, run.outcomes + 1, run.outcomes + 1):
        other = signed_outcomes(REFEREE, run.terms, run.chain.head.hex(), outcomes)
        (tmp_path / "bare/attestation.jsonl").write_bytes(other)
        fairdraw.verify(tmp_path / "bare", out=folder)
    held = sorted(folder.glob("*attestation*"))
    assert [file.read_bytes() for file in held] == [run.attestation(), other]


def test_a_zip_file_is_checked_as_its_folder_is(folder, tmp_path):
    assert fairdraw.verify(zipped(folder), out=tmp_path / "copy") == fairdraw.verify(folder)
    assert fairdraw.verify(tmp_path / "copy") == fairdraw.verify(folder)
    page = folder / "report.html"
    page.write_bytes(page.read_bytes().replace(b"team 03", b"team 33"))
    with pytest.raises(InvalidTranscript, match=r"result\.zip/report\.html has .*unpack") as caught:
        fairdraw.verify(zipped(folder))
    assert "fairdraw-" not in str(caught.value)


def test_the_download_of_a_custodians_run_verifies(tmp_path):
    run = CustodyRun()
    result = run.verified(run.attestation())
    chunks = bundle(result, [run.transcript], [run.attestation()], [])
    (tmp_path / "download").write_bytes(b"".join(chunks))
    assert fairdraw.verify(tmp_path / "download") == result.report


def test_a_zip_file_that_holds_no_run(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "other.zip", "w") as archive:
        archive.writestr("notes.txt", "")
    with refused(r"other\.zip.*transcript"):
        fairdraw.verify(path)
    path.write_bytes(path.read_bytes()[:40])
    with refused(r"other\.zip: the zip file cannot be read"):
        fairdraw.verify(path)

"""A run's folder as one zip file: made by the evaluator, and read by `verify`."""

import random
import zipfile
from pathlib import Path

import pytest

from fairdraw_common.errors import BadInput
from fairdraw_server.web.bundle import bundle, unpack
from tests.support.custody import CustodyRun


@pytest.fixture(scope="module")
def run():
    return CustodyRun("abcd")


def zipped(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def bundled(run):
    result = run.verified(run.attestation())
    return b"".join(bundle(result, [run.transcript], [run.attestation()], []))


def test_it_unpacks_to_the_folders_files(run, tmp_path):
    (tmp_path / "run.zip").write_bytes(bundled(run))
    unpack(tmp_path / "run.zip", tmp_path)
    assert (tmp_path / "transcript.jsonl").read_bytes() == run.transcript
    assert (tmp_path / "attestation.jsonl").read_bytes() == run.attestation()
    assert {"report.html", "report.json", "shares.csv"} < {file.name for file in tmp_path.iterdir()}


def test_a_folder_that_a_person_zipped_is_read_and_no_name_is_a_path(tmp_path):
    names = ["result/transcript.jsonl", "__MACOSX/result/._shares.csv", "../../shares.csv", "x.exe"]
    (into := tmp_path / "a/b").mkdir(parents=True)
    unpack(zipped(tmp_path / "run.zip", dict.fromkeys(names, "x")), into)
    files = {file.relative_to(tmp_path) for file in tmp_path.rglob("*") if file.is_file()}
    assert files == set(map(Path, ["run.zip", "a/b/transcript.jsonl", "a/b/shares.csv"]))


@pytest.mark.parametrize(
    ("files", "method", "cause"),
    [
        ({"shares.csv": "x"}, zipfile.ZIP_STORED, "holds no transcript.jsonl"),
        ({"shares.csv": "x", "old\\Shares.CSV": "y"}, zipfile.ZIP_STORED, "more than one shares"),
        ({"transcript.jsonl": bytes(1 << 20)}, zipfile.ZIP_DEFLATED, "200 times its size"),
        ({"transcript.jsonl": "x"}, zipfile.ZIP_BZIP2, "unpack it first"),
    ],
)
def test_a_doubtful_zip_file_is_refused_before_it_is_unpacked(files, method, cause, tmp_path):
    with pytest.raises(BadInput, match=cause):
        unpack(zipped(tmp_path / "run.zip", files, method), tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["run.zip"]


def test_a_damaged_zip_file_is_refused_or_gives_the_true_transcript(run, tmp_path):
    whole, rng, refusals = bundled(run), random.Random(0), 0
    for _ in range(200):
        damaged = bytearray(whole)
        damaged[rng.choice([rng.randrange(60), -rng.randrange(1, 400)])] = rng.randrange(256)
        (tmp_path / "run.zip").write_bytes(damaged)
        try:
            unpack(tmp_path / "run.zip", tmp_path)
        except BadInput:
            refusals += 1
        else:
            assert (tmp_path / "transcript.jsonl").read_bytes() == run.transcript
    assert refusals > 20

"""One download gives a run's folder, which `verify` and the evaluator both take back."""

import io
import zipfile

import pytest

import fairdraw
from fairdraw_server.evaluator.work.uploads import MAX_UPLOAD_BYTES
from tests.support.manual import ROOT
from tests.support.network import NetworkRun

CUSTODIAN = ROOT / "tests/samples/format-2/custodian"


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zip:
        for name, content in files.items():
            zip.writestr(name, content)
    return buffer.getvalue()


def upload(evaluator, content):
    return evaluator.request("POST", "/v1/verify", content=content)


def test_the_download_verifies_in_both_places(ledger, evaluator, trio, tmp_path):
    run = NetworkRun(ledger, trio, samples=5, pot="10.00").play()
    download = evaluator.get(f"{run.invitation.path}/bundle.zip").content
    (tmp_path / "run.zip").write_bytes(download)
    with zipfile.ZipFile(tmp_path / "run.zip") as archive:
        assert archive.read("transcript.jsonl") == run.transcript
        assert {"report.html", "report.json", "shares.csv"} < set(archive.namelist())
    assert fairdraw.verify(tmp_path / "run.zip", run=str(run.invitation)) == run.report()
    assert upload(evaluator, download).json() == run.report().model_dump(mode="json")


def test_a_custodians_folder_is_verified_with_its_attestation(evaluator):
    files = {f"folder/{file.name}": file.read_bytes() for file in CUSTODIAN.iterdir()}
    report = fairdraw.verify(CUSTODIAN)
    assert upload(evaluator, zipped(files)).json() == report.model_dump(mode="json")

    payout = f"{report.players[0].payout}".encode()
    files["folder/shares.csv"] = files["folder/shares.csv"].replace(payout, b"1" + payout)
    refusal = upload(evaluator, zipped(files)).json()["error"]
    assert refusal["code"] == "invalid-transcript"
    assert refusal["message"].startswith("bundle/shares.csv ")


@pytest.mark.parametrize(
    ("content", "status", "cause"),
    [
        (lambda: b"PK and no more", 422, "cannot be read"),
        (lambda: zipped({"notes.txt": "hello"}), 422, "holds no transcript.jsonl"),
        (lambda: zipped({"transcript.jsonl": bytes(MAX_UPLOAD_BYTES + 1)}), 413, "too much"),
    ],
    ids=["broken", "foreign", "bomb"],
)
def test_a_bad_bundle_is_refused(evaluator, content, status, cause):
    answer = upload(evaluator, content())
    assert (answer.status_code, cause in answer.text) == (status, True)

"""A run's folder holds one run, whole, and `verify` holds its figures to its transcript."""

import csv
import io
import json
import resource
import shutil
import signal
from pathlib import Path

import pytest

import fairdraw
from fairdraw import InvalidTranscript
from fairdraw.folder.write import OutFolder
from fairdraw.local.run import started_run
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.progress import no_progress
from fairdraw_common.statements.receipt import Receipt
from tests.support.errors import refused
from tests.support.memory import EXAMPLES, MemoryRun
from tests.support.network import cli

GAME = Synergy(["Malmö", "=1+1", "007"], [([0, 1], 7), ([1, 2], 5), ([0, 1, 2], 1)])
RELEASED = Path(__file__).parents[2] / "samples/format-1"


def saved(folder, seed=0):
    run = MemoryRun(GAME, seed=seed, protocol="seeded", samples=997, pot="12345.60").finish()
    folder.mkdir()
    (folder / "transcript.jsonl").write_bytes(run.transcript)
    return run, fairdraw.verify(folder, out=folder)


def resave(folder, change=lambda row: row, *, encoding="utf-8", **dialect):
    file, text = folder / "shares.csv", io.StringIO()
    header, *rows = csv.reader(io.StringIO(file.read_text("utf-8-sig")))
    csv.writer(text, **dialect).writerows([header, *filter(None, map(change, rows[::-1]))])
    file.write_bytes(text.getvalue().encode(encoding, "replace"))


def as_a_spreadsheet_shows(row, mark="."):
    def shown(cell):
        try:
            return f"{float(cell):.10g}".replace(".", mark)
        except ValueError:
            return cell.removeprefix("'")

    return list(map(shown, row))


@pytest.mark.parametrize(
    ("mark", "how"),
    [
        (".", {}),
        (",", {"delimiter": ";", "encoding": "cp1252"}),
        (".", {"delimiter": "\t", "encoding": "utf-16"}),
    ],
)
def test_a_file_that_was_only_saved_again_passes(tmp_path, mark, how):
    _, report = saved(tmp_path / "a")
    resave(tmp_path / "a", lambda row: as_a_spreadsheet_shows(row, mark), **how)
    assert fairdraw.verify(tmp_path / "a") == report


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda row: [*row[:2], f"{float(row[2]) + 0.01:.2f}", *row[3:]], "gives 007 the payout"),
        (lambda row: [*row[:2], row[2].partition(".")[0], *row[3:]], "the payout"),
        (lambda row: [row[0], f"{float(row[1]):.2f}", *row[2:]], "the share"),
        (lambda row: [*row[:7], "none", *row[8:]], "the guaranteed none"),
        (lambda row: row[0] != "Malmö" and row, "has no row for Malmö"),
        (lambda row: ["Malmö", *row[1:]] if row[0] == "007" else row, "gives Malmö the share"),
    ],
)
def test_an_edited_shares_csv_fails(tmp_path, change, cause):
    saved(tmp_path / "a")
    resave(tmp_path / "a", change)
    with pytest.raises(InvalidTranscript, match=rf"shares\.csv.* {cause}"):
        fairdraw.verify(tmp_path / "a")


def test_an_edited_report_json_exits_with_3(tmp_path):
    saved(tmp_path / "a")
    report = json.loads((tmp_path / "a/report.json").read_bytes())
    report["players"][0]["payout"] = "9999.00"
    (tmp_path / "a/report.json").write_text(json.dumps(report))
    failed = cli("verify", tmp_path / "a", status=3)
    assert (failed.stdout, "report.json gives Malmö the payout 9999.00" in failed.stderr) == (
        "",
        True,
    )


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
def test_a_released_folder_passes(tmp_path, protocol):
    shutil.copy(RELEASED / f"{protocol}.jsonl", tmp_path / "transcript.jsonl")
    shutil.copy(RELEASED / f"{protocol}.report.json", tmp_path / "report.json")
    shutil.copy(RELEASED / f"{protocol}.shares.csv", tmp_path / "shares.csv")
    assert fairdraw.verify(tmp_path).protocol == protocol


def test_one_runs_report_never_lies_beside_anothers_transcript(tmp_path):
    (first, _), (_, second) = saved(tmp_path / "a"), saved(tmp_path / "b", seed=1)
    fairdraw.verify(tmp_path / "b/transcript.jsonl", out=tmp_path / "a")
    assert fairdraw.verify(tmp_path / "a") == second
    (aside,) = (tmp_path / "a").glob("transcript-*.jsonl")
    assert aside.read_bytes() == first.transcript


def test_a_forged_receipt_in_a_folder_fails_and_a_false_one_blocks_nothing(tmp_path):
    run, report = saved(tmp_path / "a")
    false = Receipt.signed(run.keys[0], run.terms, report.head, "ab" * 32, None, "computed")
    OutFolder(tmp_path / "a").save_receipts([false])
    assert fairdraw.verify(tmp_path / "a").signatures.disagreed == ("Malmö",)
    OutFolder(tmp_path / "a").save_receipts([false.model_copy(update={"player": 2})])
    with pytest.raises(InvalidTranscript, match="in the name of 007 is forged"):
        fairdraw.verify(tmp_path / "a")


def test_saving_receipts_erases_no_signature(tmp_path):
    run, report = saved(tmp_path / "a")
    signing = (run.terms, report.head, report.result, None, "computed")
    receipts = [Receipt.signed(key, *signing) for key in run.keys]
    folder = OutFolder(tmp_path / "a")
    folder.save_receipts(receipts[:2])
    assert folder.save_receipts([]) == folder.save_receipts(receipts[:1]) == receipts[:2]
    assert folder.save_receipts(receipts[2:]) == receipts
    assert fairdraw.verify(folder.path).signatures.agreed["computed"] == GAME.players


def test_a_file_that_a_spreadsheet_holds_open_is_named(tmp_path, monkeypatch):
    saved(tmp_path / "a")
    before, replace = {file: file.read_bytes() for file in (tmp_path / "a").iterdir()}, Path.replace

    def as_on_windows(source, target):
        if target.name == "shares.csv":
            raise PermissionError(13, "Access denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with refused(r"shares\.csv: Access denied. If it is open in a spreadsheet .* close it"):
        fairdraw.verify(tmp_path / "a", out=tmp_path / "a")
    assert {file: file.read_bytes() for file in (tmp_path / "a").iterdir()} == before


def test_a_full_disk_is_refused_before_the_run(tmp_path):
    def no_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    failed = cli("run", EXAMPLES / "channels.csv", "--out", tmp_path, status=2, preexec_fn=no_room)
    assert f"cannot write to the folder {tmp_path}" in failed.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_disk_that_fills_during_the_run_does_not_cost_the_transcript(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with started_run(GAME, fairdraw.Options(samples=5), out=tmp_path / "out") as local:
        local.folder._partial.symlink_to("/dev/full")
        monkeypatch.setattr(Path, "unlink", lambda *_, **__: None)
        with refused("No space left.*\nThe transcript is kept") as caught:
            local.finish(no_progress)
    assert fairdraw.verify(str(caught.value).rpartition("fairdraw verify ")[2]).samples == 5
    assert not (tmp_path / "out/transcript.jsonl").exists()

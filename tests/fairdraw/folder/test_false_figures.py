"""No false figure in a folder passes `verify`, whichever release wrote it or it pretends to be."""

import json
import re
import shutil
from pathlib import Path

import pytest

import fairdraw
from fairdraw import InvalidTranscript

SAMPLES = Path(__file__).parents[2] / "samples/folders"
STATEMENTS = ("report.html", "report.json", "shares.csv")


@pytest.fixture
def copy_of(tmp_path):
    """A sample's folder. `today-NAME` is the second release's, written afresh."""

    def copied(name):
        folder = shutil.copytree(SAMPLES / name.replace("today", "second"), tmp_path / name)
        if name.startswith("today"):
            fairdraw.verify(folder, out=folder)
        return folder

    return copied


def edit(file, old, new, count=1):
    text = file.read_bytes().decode()
    assert re.search(old, text), old
    file.write_bytes(re.sub(old, new, text, count=count).encode())


def fails(folder, cause):
    with pytest.raises(InvalidTranscript, match=cause):
        fairdraw.verify(folder)


@pytest.mark.parametrize("name", sorted(path.name for path in SAMPLES.iterdir()))
def test_what_a_release_wrote_passes_and_can_be_written_afresh(name, copy_of):
    folder = copy_of(name)
    saved = json.loads((folder / "report.json").read_bytes())
    report = fairdraw.verify(folder, out=folder)
    assert [f"{p.payout:f}" for p in report.players] == [p["payout"] for p in saved["players"]]
    assert fairdraw.verify(folder) == report


@pytest.mark.parametrize("release", ["first", "second", "today"])
@pytest.mark.parametrize("name", STATEMENTS)
def test_no_digit_can_be_changed(release, name, copy_of):
    """Changes the first digit of each of 25 numbers, spread over the file."""
    file = copy_of(f"{release}-never-joined") / name
    true = file.read_bytes()
    date = re.search(rb"Date of this report.*?UTC|\Z", true).span()
    places = [
        m.start() for m in re.finditer(rb"(?<![\d.])\d", true) if m.start() not in range(*date)
    ]
    for at in places[:: -(-len(places) // 25)]:
        file.write_bytes(true[:at] + (b"7" if true[at] != ord("7") else b"8") + true[at + 1 :])
        fails(file.parent, re.escape(name))


@pytest.mark.parametrize("release", ["first", "second", "today"])
@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("report.html", "</main>", "<p>Pay email 99.00</p></main>", "report.html"),
        ("report.html", "</style>", "td::after{content:'9'}</style>", "report.html"),
        ("report.html", r"\Z", "<script>document.body.append(99)</script>", "report.html"),
        ("shares.csv", "\r\n", ',"final payout"\r\n', "a column 'final payout'"),
        ("shares.csv", r"\r\n\Z", ",99.00\r\n", "a cell with no heading"),
        ("shares.csv", '"player"', "Pay email 99.00\r\n\r\nplayer", "begin with its header"),
        ("report.json", '"players": \\[', '"players": [{"name": "email"},', "4 rows of figures"),
        ("report.json", '"notes": \\[', '"notes": ["Pay email 99.00.",', "the notes"),
        ("report.json", '"rounds"', '"final": "99.00", "rounds"', "the final 99.00"),
        ("report.json", '"statement": "', '"statement": "All is well. ', "the statement"),
    ],
)
def test_nothing_can_be_added(release, name, old, new, cause, copy_of):
    folder = copy_of(f"{release}-never-joined")
    edit(folder / name, old, new)
    fails(folder, cause)


@pytest.mark.parametrize("release", ["second", "today"])
@pytest.mark.parametrize("name", STATEMENTS)
def test_a_verdict_cannot_be_rewritten(release, name, copy_of):
    folder = copy_of(f"{release}-attacked")
    edit(folder / name, "No guarantee: do not pay", "Guaranteed for all 8 players: you can pay")
    fails(folder, f"{re.escape(name)} .*Guaranteed for all")


@pytest.mark.parametrize("release", ["second", "today"])
def test_a_page_cannot_claim_signatures_that_the_folder_lacks(release, copy_of):
    folder = copy_of(f"{release}-signed")
    receipts = (folder / "receipts.jsonl").read_bytes().splitlines(keepends=True)
    (folder / "receipts.jsonl").write_bytes(b"".join(receipts[1:]))
    fails(folder, r"report\.html has .*10 of 14 signed")


@pytest.mark.parametrize("release", ["second", "today"])
def test_the_custodians_word_cannot_be_passed_off_as_computed(release, copy_of):
    folder = copy_of(f"{release}-attested")
    edit(folder / "report.json", '"basis": "attested"', '"basis": "computed"')
    fails(folder, "the basis computed, where the transcript gives attested")


def test_what_only_the_data_could_confirm_is_said_to_be_unconfirmed(copy_of, caplog):
    assert fairdraw.verify(copy_of("second-attested")).basis == "attested"
    assert caplog.text == ""
    assert fairdraw.verify(copy_of("second-computed")).basis == "attested"
    assert re.search("Not confirmed: .* every value was computed", caplog.text)


@pytest.mark.parametrize("name", ["report.html", "report.json"])
@pytest.mark.parametrize("release", ["first", "second"])
def test_another_runs_old_statement_is_no_disguise(release, name, copy_of):
    folder, other = copy_of("today-never-joined"), copy_of(f"{release}-attacked")
    ids = [json.loads((each / "report.json").read_bytes())["run"] for each in (other, folder)]
    edit(other / name, *ids, count=0)
    shutil.copy(other / name, folder)
    fails(folder, re.escape(name))


@pytest.mark.parametrize("dropped", [["measured"], ["measured", "verdict"]])
def test_dropping_todays_fields_is_no_disguise(dropped, copy_of):
    file = copy_of("today-never-joined") / "report.json"
    report = json.loads(file.read_bytes())
    report["players"][0]["why"] = ["Pay it 99.00."]
    file.write_text(json.dumps({key: report[key] for key in report if key not in dropped}))
    fails(file.parent, r"report\.json gives")


@pytest.mark.parametrize(
    ("shown", "passes"), [("190", True), ("190,00", True), ("190,000", False), ("190.000", False)]
)
def test_an_amount_cannot_hide_behind_the_other_decimal_mark(shown, passes, tmp_path):
    folder = shutil.copytree(SAMPLES.parent / "format-2/custodian", tmp_path / "run")
    edit(folder / "shares.csv", ",190.00,", f',"{shown}",')
    if passes:
        assert fairdraw.verify(folder).player("south").payout == 190
    else:
        fails(folder, f"gives south the payout {shown}")


def test_a_page_with_windows_line_ends_passes(copy_of):
    for release in ("first", "second", "today"):
        folder = copy_of(f"{release}-attacked")
        edit(folder / "report.html", "\n", "\r\n", count=0)
        assert fairdraw.verify(folder).violations

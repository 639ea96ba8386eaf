"""A verdict belongs to one file and one id."""

import os

import pytest
from playwright.sync_api import expect

from fairdraw_common.games.kinds.pair import Pair
from tests.server.web.looking import card, is_green
from tests.support.custody import CustodyRun
from tests.support.memory import MemoryRun

RUN = MemoryRun(Pair(3), protocol="seeded", epsilon="0.3").finish()
ID = RUN.terms.run.hex()


@pytest.fixture
def file(page, evaluator, tmp_path):
    page.goto(f"{evaluator.url}/#/verify")
    (tmp_path / "transcript.jsonl").write_bytes(RUN.transcript)
    return tmp_path / "transcript.jsonl"


def choose(page, file):
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose a file").click()
    chooser.value.set_files(file)


def drop(page, *paths):
    """As the operating system does, since a script cannot make up a folder."""
    browser = page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": kind, "x": 300, "y": 300, "data": data})


def change(file, content):
    file.write_bytes(content)
    os.utime(file, (1, 1))


def test_the_verdict_names_file_and_id_and_goes_when_either_changes(page, file):
    pinned, headline = page.get_by_label("Your invitation"), card(page, "Verdict").locator("h2")
    choose(page, file)
    expect(page.locator(".banner")).to_contain_text("Nobody has checked whose keys")
    assert not is_green(headline)
    pinned.fill(f"http://ledger/v1/runs/{ID.upper()}")
    expect(page.locator(".subject")).to_have_text(f"File {file.name}, checked against run {ID}")
    expect(page.locator(".shares tbody tr")).to_have_count(3)
    assert is_green(headline)

    pinned.press("End")
    pinned.press("Backspace")
    assert headline.count() == 0
    pinned.press("0" if ID[-1] != "0" else "1")
    expect(page.get_by_role("alert")).to_contain_text(f"these are the terms of run {ID}")
    pinned.fill(ID)
    expect(headline).to_be_visible()

    change(file, RUN.transcript.replace(b'"height":2,', b'"height":3,'))
    choose(page, file)
    expect(page.get_by_role("alert")).to_contain_text("Verification failed. Block 2")
    expect(page.locator(".shares")).to_have_count(0)


def test_a_file_that_changed_after_it_was_chosen(page, file):
    choose(page, file)
    expect(card(page, "Verdict")).to_be_visible()
    change(file, b"other")
    page.get_by_label("Your invitation").fill(ID)
    expect(page.get_by_role("alert")).to_contain_text("It has changed or moved since you chose it")


def test_what_people_drop(page, evaluator, file, tmp_path):
    alert, other = page.get_by_role("alert"), tmp_path / "other"
    page.goto(f"{evaluator.url}/#/")
    expect(page.get_by_role("heading", name="Runs", exact=True)).to_be_visible()
    drop(page, tmp_path)
    expect(page.locator(".subject")).to_contain_text("File transcript.jsonl")
    expect(card(page, "Verdict")).to_be_visible()
    other.mkdir()
    drop(page, other)
    expect(alert).to_contain_text("That is a folder. other holds no transcript.jsonl.")
    expect(card(page, "Verdict")).to_have_count(0)
    (cut := other / "cut.jsonl").write_bytes(RUN.transcript[:-40])
    drop(page, file, cut)
    expect(alert).to_contain_text("One file at a time. You dropped transcript.jsonl, cut.jsonl.")
    drop(page, cut)
    expect(alert).to_have_text(
        "Verification failed. Block 3: it breaks off in the middle, so it is truncated."
    )
    (attested := other / "attested.jsonl").write_bytes(CustodyRun().transcript)
    drop(page, attested)
    expect(page.locator(".banner")).to_contain_text("fairdraw verify FOLDER")

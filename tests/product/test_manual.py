"""The manual's `sh` and `python` blocks, run as a reader would, and its links."""

import re
import shutil

import pytest

from tests.support.manual import ROOT, assert_shows

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_readme(reader):
    verdict = re.search("`(Guaranteed.*?)`", (ROOT / "README.md").read_text())[1]
    assert reader.follow("README.md").count(verdict) == 2


def test_the_rest_tour(reader):
    if not (shutil.which("curl") and shutil.which("xxd")):
        pytest.skip("curl or xxd is not installed")
    printed = reader.follow("docs/rest.md")
    assert '"kind":"close"' in printed
    assert re.search(r"round \d+  open    p\d.* withheld", printed)
    commitment, hashed = re.search(r"^(\w{64})\n(\w{64})  -$", printed, re.MULTILINE).groups()
    assert commitment == hashed
    assert printed.count('"status":"complete"') == 1


def test_how_it_works(reader):
    one_sample, defended, binding = reader.follow("docs/how-it-works.md").split("\nRun ")[1:]
    assert re.search(r"^p1\D* 0 +1 ", one_sample, re.MULTILINE)
    assert 0.9 <= float(re.search(r"^p1 +(\S+)", defended, re.MULTILINE)[1]) <= 1.1
    assert "Guaranteed for all 14 players: you can pay" in defended
    assert "(binding, stratified)" in binding


def test_the_python_page(reader):
    assert reader.follow("docs/python.md").startswith("search 4")


def test_the_page_on_choosing(reader):
    assert_shows(reader.follow("docs/choosing.md"), "docs/choosing.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]

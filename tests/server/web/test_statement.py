"""report.html, from runs in memory: on screen and on paper, with scripts turned off."""

import re
import shutil
import subprocess
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from playwright.sync_api import expect

from fairdraw import Attack
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.signatures import with_receipts
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.verifier import verify_transcript
from fairdraw_server.web.report import report_html
from fairdraw_server.web.table import table_of
from tests.server.web.looking import card, fits_the_window, is_green
from tests.support.custody import CustodyRun
from tests.support.memory import MemoryRun, example

LABEL = "Licence fee <b>Q3</b>"


def result_of(game, attack=None, *, signed=(), disputed=(), **options):
    run = MemoryRun(game, attack, **options).finish()
    result = verify_transcript([run.transcript])
    digests = dict.fromkeys(signed, result.report.result) | dict.fromkeys(disputed, "0" * 64)
    receipts = [
        Receipt.signed(run.keys[player], run.terms, result.report.head, digest, None, "computed")
        for player, digest in digests.items()
    ]
    return replace(result, report=with_receipts(result.report, run.terms, None, receipts))


def plant(**options):
    options = {"protocol": "seeded", "epsilon": "0.05", "pot": "5200000.00"} | options
    return result_of(example("plant.csv"), **options)


@pytest.fixture(scope="module")
def hundred():
    attack = Attack("shift", victim="co7", budget=30)
    options = {"samples": 40, "pot": "10000.00", "label": LABEL, "currency": "EUR"}
    return result_of(example("coauthors-100.json"), attack, signed=range(40), **options)


@pytest.fixture(scope="module")
def show(browser, tmp_path_factory):
    file = tmp_path_factory.mktemp("statement") / "report.html"
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        page = context.new_page()

        def opened(result):
            file.write_bytes(report_html(result))
            page.goto(file.as_uri())
            return page

        yield opened


def test_a_run_with_no_guarantee_leads_with_that(show):
    attack, options = Attack("shift", victim="p1"), {"epsilon": "0.4", "delta": "0.2"}
    result = result_of(Pair(4), attack, max_samples=700, pot="100.00", **options)
    page, verdict = show(result), result.report.verdict
    headline = page.locator("h2").first
    expect(headline).to_have_text("No guarantee: do not pay on these figures.")
    expect(card(page, "Verdict")).to_contain_text(f"Cause{verdict.cause}")
    expect(card(page, "Verdict")).to_contain_text(f"Next step{verdict.advice.replace('`', '')}")
    assert not is_green(headline)


@pytest.mark.parametrize(
    ("options", "green"),
    [
        ({"signed": [0]}, True),
        ({"epsilon": "0.5"}, False),
        ({"signed": [0], "disputed": [1]}, False),
        ({"samples": 5000}, False),
    ],
    ids=["clean", "wide margin", "disputed", "certificates only"],
)
def test_green_is_only_for_a_verdict_without_reservation(options, green, show):
    result = plant(**options)
    assert result.report.verdict.pay
    assert is_green(show(result).locator("h2").first) == green


def test_the_printed_statement_is_whole(hundred, show, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    before = datetime.now(UTC)
    show(hundred).pdf(path=tmp_path / "a4.pdf", format="A4")
    command = ["pdftotext", "-raw", tmp_path / "a4.pdf", "-"]
    text, report = subprocess.check_output(command, text=True), hundred.report
    flowing = " ".join(text.split())
    row = r"([a-z]+\d*)(?: not covered| withheld \d+)* ([\d,]+\.\d\d) (no bound|[\d,.]+)"
    rows = re.findall(row, flowing.partition("Payouts")[2].partition("Total, ")[0])
    assert {name: Decimal(paid.replace(",", "")) for name, paid, _ in rows} == {
        player.name: player.payout for player in report.players
    }
    assert {name: margin for name, _, margin in rows} == {
        p.name: "no bound" if p.payout_margin is None else f"{p.payout_margin:,f}"
        for p in report.players
    }
    assert re.findall(r"Total, 100 players (\S+)", flowing) == ["10,000.00"]
    for words in (LABEL, "10,000.00 EUR", report.verdict.headline, *report.signatures.lines):
        assert words in flowing
    assert f"Not signed, in full: {', '.join(report.signatures.unsigned[:5])}" in flowing
    assert any(f"{day.day} {day:%B %Y}" in flowing for day in (before, datetime.now(UTC)))
    pages = text.split("\f")[:-1]
    assert len(pages) < 7
    assert all(report.run in page for page in pages)


def test_bars_marks_and_charts_need_no_background_and_fit_the_paper(hundred, show):
    page = show(hundred)
    page.set_viewport_size({"width": 680, "height": 1000})
    page.emulate_media(media="print")
    assert fits_the_window(page)
    for mark in (".bar >> nth=1", ".withholding path >> nth=0", ".followed polyline"):
        assert page.locator(mark).evaluate("node => node instanceof SVGElement")
        assert page.locator(mark).bounding_box()["width"] > 3
    line = page.locator(".followed polyline").bounding_box()
    assert 600 < line["x"] + line["width"] <= 680
    expect(page.locator(".chart")).to_contain_text("Samples (logarithmic scale)")
    page.emulate_media(media="screen")


@pytest.mark.parametrize("pot", ["5200000.00", "5300000.00", "9" * 30 + ".00", "10", None])
def test_large_amounts_leave_room_for_the_bars_at_every_width(pot, show):
    page = show(plant(pot=pot))
    for width in (360, 600, 640, 700, 768, 800, 900, 1070, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        table, room = (page.locator(part).bounding_box() for part in (".shares", ".room"))
        assert table["width"] <= room["width"], width
        assert page.locator(".bar").first.bounding_box()["width"] > 40, width
        assert fits_the_window(page), width


def test_figures_have_one_format_and_intervals_round_outwards():
    report = result_of(example("coauthors-14.json"), protocol="seeded", samples=900).report
    table = table_of(report)
    assert table.headings == ["Share", "Exact", "Certificate", "Fair share is within"]
    for row in table.rows:
        low, high = row.cells[3].split(" to ")
        assert all(re.fullmatch(r"\d\.\d{4}", figure) for figure in (*row.cells[:2], low, high))
        assert float(low) <= row.player.interval[0] < float(low) + 1e-4
        assert float(high) >= row.player.interval[1] > float(high) - 1e-4


def test_margins_are_in_money_and_are_seen_to_narrow(show):
    options = {"within": "3000.00", "pot": "250000.00", "currency": "EUR"}
    result = result_of(example("coauthors-14.json"), **options)
    page, author = show(result), result.report.player("author")
    expect(page.locator("[data-label=Margin]").first).to_have_text(f"± {author.payout_margin:,f}")
    chart = card(page, "How the margins narrowed")
    expect(chart).to_contain_text("in EUR")
    heights = [dot.bounding_box()["y"] for dot in chart.locator("circle").all()]
    assert len(heights) > 3
    assert heights == sorted(heights)
    widest = max(player.payout_margin for player in result.report.players)
    assert result.history.convergence[-1].within == pytest.approx(float(widest), abs=0.01)


def test_it_says_whose_word_the_values_are(show):
    run = CustodyRun()
    page = show(run.verified(run.attestation()))
    expect(card(page, "Signatures")).to_contain_text("those that lab, the custodian, signed")
    expect(card(page, "Signatures")).to_contain_text("No receipts were at hand")


@pytest.mark.parametrize(
    "values",
    [[0, 0, 0, 0], [0, -3, 1, -5], [0, 10**30, 10**31, 10**32], [0, "1e-12", "2e-12", "4e-12"]],
    ids=["nothing", "negative", "huge", "tiny"],
)
def test_odd_games_have_a_statement(values, show):
    result = result_of(Table("ab", list(map(Fraction, values))), samples=9, range=10**33)
    page = show(result)
    expect(page.locator(".shares tbody tr")).to_have_count(2)
    assert not re.search(r"\b(nan|inf|None)\b", page.content())


def test_a_run_that_drew_nothing_has_a_statement(show):
    run = MemoryRun(Pair(3), protocol="seeded", samples=5, pot="9.00")
    run.finish(lambda run, entries: entries.clear())
    page = show(verify_transcript([run.transcript]))
    expect(page.locator("h2").first).to_contain_text("No guarantee")
    expect(page.locator(".shares tbody tr")).to_have_count(3)

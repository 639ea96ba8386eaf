import json
import signal
import time

import pytest
from playwright.sync_api import expect

from fairdraw import Attack, load_game
from fairdraw_common.api.passes import issue_pass
from fairdraw_common.display.shares_csv import shares_csv
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.reordered import in_order
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.terms import Member
from tests.server.web.looking import card, downloaded, fits_the_window, is_green, visit
from tests.support.custody import CUSTODIAN, attestation_of, true_count
from tests.support.memory import example
from tests.support.network import EvaluatorService, LedgerService, NetworkRun, until
from tests.support.samples import head_of
from tests.support.seat import Seat, play_out, play_round, seated

HOSTILE = ["<script>alert(1)</script>", '"><img src=x onerror=alert(1)>', "__proto__", "W" * 60]


@pytest.fixture(scope="module")
def attacked(ledger):
    attack = Attack("shift", victim="p1", budget=10)
    options = {"rule": "known", "budget": 10, "epsilon": "0.3", "pot": "1000.00"}
    return NetworkRun(ledger, example("pair-8.json"), attack, **options).play()


def test_a_run_is_followed_live_to_its_verdict(page, ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=2, batch=1)
    page.goto(evaluator.url)
    row, progress = page.get_by_role("link", name=run.terms.run.hex()[:8]), card(page, "Progress")
    expect(row).to_contain_text("Joining")
    row.click()
    first = Seat(run, 0, 1)
    expect(progress).to_contain_text("2 of 3 players joined.Waiting for p3 to join, until")
    page.get_by_role("listitem").filter(has_text="p1").locator("bdi").select_text()
    last = Seat(run, 2)
    first.next_block(), last.next_block()
    play_round(first, last)
    last.post()
    expect(progress).to_contain_text("Round 2 (open): 0 of 2 samples drawn.")
    expect(progress).to_contain_text("Waiting for p1, p2 to open")
    assert page.evaluate("getSelection().toString()") == "p1"
    first.socket.close(), last.socket.close()
    expect(progress.get_by_role("heading")).to_have_text("Paused")
    first.connect(), last.connect()
    play_out(first, last)
    expect(card(page, "Verdict")).to_contain_text(run.report().verdict.headline)


def test_it_waits_for_parties_then_the_custodian_then_signatures(page, ledger, evaluator):
    game = PythonGame("abc", "f", "0" * 64, source=lambda masks: list(map(true_count, masks)))
    options = {"evaluations": 8, "worth": "0:1", "asynchronous": True, "label": "Pooled model"}
    custodian = Member(name="lab", key=CUSTODIAN.public)
    run = NetworkRun(ledger, game, custodian=custodian, round_timeout="2d", **options)
    early, late = seated(run, [0, 1], [2])
    early.post()
    visit(page, evaluator, run)
    deadline = until(lambda: run.status.deadline)
    day = f"{deadline.day} {deadline:%b}"
    expect(card(page, "Progress")).to_contain_text(f"Waiting for c to commit, until {day}")
    expect(page).to_have_title("Pooled model · fairdraw")
    play_out(early, late)
    expect(card(page, "Progress")).to_contain_text("no shares until lab has signed")
    values, head = [(mask, true_count(mask)) for mask in range(8)], head_of(run).hex()
    ledger.rest.attest(run.terms.run, [attestation_of(game, values, run.terms.run.hex(), head)])
    headline = card(page, "Verdict").locator("h2")
    expect(headline).to_contain_text("on the custodian's word")
    assert is_green(headline)
    result = evaluator.get(f"{run.invitation.path}/allocation").json()["result"]
    for key, signed in zip(run.keys, (result, "0" * 64), strict=False):
        ledger.rest.post_receipt(Receipt.signed(key, run.terms, head, signed, None, "attested"))
    expect(card(page, "Signatures")).to_contain_text("b signed another result.")
    expect(card(page, "Signatures")).to_contain_text("on the custodian's values: a.")
    assert not is_green(headline)

    verdict, bundle = headline.inner_text(), downloaded(page, "Download all (zip)").path()
    page.goto(f"{evaluator.url}/#/verify")
    page.get_by_label("Your invitation").fill(str(run.invitation))
    page.locator("input[type=file]").set_input_files(bundle)
    expect(headline).to_have_text(verdict)
    expect(card(page, "Signatures")).to_contain_text("b signed another result.")


def test_the_list_gives_label_pot_and_verdict_of_the_rows_in_view(page, ledger, evaluator, trio):
    hidden = NetworkRun(ledger, trio, samples=2).play()
    good = {"protocol": "seeded", "epsilon": "0.02", "pot": "12000.50", "currency": "EUR"}
    NetworkRun(ledger, trio, label="A good run", **good).play()
    NetworkRun(ledger, trio, label="A short run", samples=1).play()
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.set_viewport_size({"width": 1280, "height": 280})
    page.goto(evaluator.url)
    good, short = (page.get_by_role("link", name=f"A {kind} run") for kind in ("good", "short"))
    expect(good).to_contain_text("12,000.50 EURGuaranteed for all 3 players: you can pay")
    expect(short).to_contain_text("do not pay on these figures")
    assert [is_green(row.locator(".standing")) for row in (good, short)] == [True, False]
    assert sum(url.endswith("/verdict") for url in asked) == 2
    row = page.get_by_role("link", name=hidden.terms.run.hex()[:8])
    row.scroll_into_view_if_needed()
    expect(row).to_contain_text(hidden.report().verdict.headline)


def test_the_result_says_what_the_report_says(page, evaluator, attacked):
    visit(page, evaluator, attacked)
    report = attacked.report()
    expect(card(page, "Verdict")).to_contain_text(report.guarantee.statement)
    rows = page.locator(".shares tbody tr")
    players = [report.player(name) for name in rows.locator("bdi").all_inner_texts()]
    assert set(players) == set(report.players)
    expect(rows.locator("[data-label=Payout]")).to_have_text([str(p.payout) for p in players])
    margin = rows.locator("[data-label='Short by at most']").first
    expect(margin).to_contain_text(f"{players[0].payout_margin} (")
    widths = [bar.bounding_box()["width"] for bar in rows.locator(".bar").all()]
    scale = widths[0] / players[0].share
    assert widths == pytest.approx([scale * player.share for player in players], abs=1)
    expect(rows.locator(".tick")).to_have_count(8)
    chart = card(page, "How the shares settled")
    expect(chart.locator("polyline")).to_have_count(8)
    chart.get_by_label("Highlight").select_option(label="p8")
    expect(chart.locator(".followed")).to_have_attribute("data-name", "p8")
    withholders = {player.name for player in report.players if player.withheld}
    assert set(card(page, "Who withheld").locator("bdi").all_inner_texts()) == withholders
    assert downloaded(page, "Transcript").path().read_bytes() == attacked.transcript
    assert downloaded(page, "Shares (CSV)").path().read_bytes() == shares_csv(report)


def test_addresses_as_people_type_them_and_their_titles(page, evaluator, attacked):
    run = attacked.terms.run.hex()
    for route, title in (
        (f"runs/{run[:8]}", f"Run {run[:8]}"),
        ("verify/", "Verify a transcript"),
        (f"runs/{run.upper()}/", f"Run {run[:8]}"),
        ("runs/", "Runs"),
    ):
        page.goto(f"{evaluator.url}/#/{route}")
        expect(page.get_by_role("heading", level=1)).to_have_text(title)
        expect(page).to_have_title(f"{title} · fairdraw")
    page.goto(f"{evaluator.url}/#/runs/{'0' * 20}")
    expect(page.get_by_role("alert")).to_contain_text("No public run has an id that starts with 0")


def test_names_stay_text_at_phone_width_and_in_the_report_file(page, ledger, evaluator, tmp_path):
    edges = [{"members": HOSTILE[:2]}, {"members": HOSTILE[1:]}]
    (tmp_path / "g.json").write_text(
        json.dumps({"kind": "synergy", "players": HOSTILE, "edges": edges})
    )
    attack = Attack("shift", victim=HOSTILE[1])
    run = NetworkRun(ledger, load_game(tmp_path / "g.json"), attack, samples=40).play()
    page.set_viewport_size({"width": 360, "height": 740})
    for route, shown in (("", HOSTILE[0]), ("verify", "Drop transcript")):
        page.goto(f"{evaluator.url}/#/{route}")
        expect(page.locator("main")).to_contain_text(shown)
        assert fits_the_window(page)
    visit(page, evaluator, run)
    expect(page.locator(".moves bdi")).to_have_text(HOSTILE)
    assert fits_the_window(page)
    downloaded(page, "Report").save_as(tmp_path / "report.html")

    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    assert sorted(page.locator(".shares bdi").all_inner_texts()) == sorted(HOSTILE)
    expect(card(page, "How the shares settled").locator("polyline")).to_have_count(4)
    assert fits_the_window(page)


def test_the_page_stays_small_for_a_large_run(page, ledger, evaluator):
    visit(page, evaluator, NetworkRun(ledger, Pair(100), protocol="seeded", samples=10**6).play())
    expect(page.locator(".moves")).to_be_visible()
    page.get_by_role("button", name="Show all 100 players").first.click()
    expect(page.locator(".shares tbody tr:visible")).to_have_count(100)
    assert page.locator("*").count() < 3000
    fetched = "performance.getEntriesByType('resource').reduce((n, r) => n + r.transferSize, 0)"
    assert 0 < page.evaluate(fetched) < 500_000


def test_among_a_hundred_the_victim_comes_first_and_anyone_is_found(page, ledger, evaluator):
    game = in_order(Pair(100), Pair(100).players[::-1])
    run = NetworkRun(ledger, game, Attack("shift", victim="p1"), samples=30, batch=30).play()
    visit(page, evaluator, run)
    shown, search = page.locator(".shares tbody tr:visible bdi"), page.get_by_label("Find a player")
    expect(shown).to_have_count(15)
    expect(shown.first).to_have_text("p1")
    search.fill("P47")
    expect(shown).to_have_text(["p47"])
    search.fill("q")
    expect(page.get_by_text("No player has such a name.")).to_be_visible()
    page.emulate_media(media="print")
    expect(shown).to_have_count(100)


def test_private_runs_open_each_with_its_own_pass(page, ledger, evaluator, trio):
    def give(key, run, expires):
        page.get_by_label("Read pass").fill(issue_pass(key, run.terms.run, int(expires)))
        page.keyboard.press("Enter")

    runs = [NetworkRun(ledger, trio, samples=2, private=True).play() for _ in range(2)]
    for run, other in (runs, runs[::-1]):
        visit(page, evaluator, run)
        give(other.keys[0], other, time.time() + 600)
        expect(page.get_by_role("alert")).to_contain_text(
            "That pass was refused. It is for another"
        )
        give(run.keys[0], run, 1)
        expect(page.get_by_role("alert")).to_contain_text("expired at 1970-01-01")
        give(run.keys[0], run, time.time() + 600)
        expect(card(page, "Verdict")).to_be_visible()
    visit(page, evaluator, runs[0])
    expect(card(page, "Record")).to_contain_text(runs[0].terms.run.hex())
    assert downloaded(page, "Transcript").path().read_bytes() == runs[0].transcript


def test_loading_empty_and_error_states(page, trio, tmp_path):
    alert = page.get_by_role("alert")
    with LedgerService(tmp_path) as ledger, EvaluatorService(tmp_path, ledger) as evaluator:
        held = []
        page.route("**/v1/runs?*", lambda route: held.append(route), times=1)
        page.goto(evaluator.url)
        expect(page.get_by_role("status")).to_have_text("Loading the runs…")
        while not held:
            page.wait_for_timeout(10)
        held[0].continue_()
        expect(page.locator("main")).to_contain_text("No runs yet")
        closed = NetworkRun(ledger, trio, samples=2).play()
        visit(page, evaluator, NetworkRun(ledger, trio, samples=2))
        expect(card(page, "Progress")).to_contain_text("0 of 3 players joined")
        ledger.process.send_signal(signal.SIGSTOP)
        expect(alert).to_contain_text("The ledger or the evaluator does not answer.")
        ledger.kill()
        expect(alert).to_contain_text("No news. The ledger cannot be reached. What you see may be")
        expect(card(page, "Progress")).to_contain_text("0 of 3 players joined")
        ledger.start()
        expect(alert).to_have_count(0)
        visit(page, evaluator, closed)
        expect(page.locator(".moves")).to_be_visible()
        evaluator.kill()
        expect(alert).to_contain_text("The evaluator cannot be reached")
        page.get_by_role("link", name="Report", exact=True).click()
        expect(alert.last).to_contain_text("The download failed.")


@pytest.mark.parametrize("service", ["ledger", "evaluator"])
def test_the_api_pages_load_nothing_from_other_hosts(service, page, request):
    page.goto(request.getfixturevalue(service).url + "/docs")
    page.get_by_text("/healthz").click()
    expect(page.locator(".opblock-body")).to_contain_text('"status": "ok"')

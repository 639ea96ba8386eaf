import json
import time

import pytest
from playwright.sync_api import expect

from fairdraw import Attack, load_game
from fairdraw_common.api.passes import issue_pass
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.results.shares_csv import shares_csv
from tests.support.memory import example
from tests.support.network import EvaluatorService, LedgerService, NetworkRun
from tests.support.seat import Seat, play_out, play_round

HOSTILE = ["<script>alert(1)</script>", '"><img src=x onerror=alert(1)>', "__proto__", "W" * 60]


@pytest.fixture(scope="module")
def attacked(ledger):
    attack = Attack("shift", victim="p1", budget=10)
    options = {"rule": "known", "budget": 10, "epsilon": "0.3", "pot": "1000.00"}
    return NetworkRun(ledger, example("pair-8.json"), attack, **options).play()


def visit(page, evaluator, run):
    page.goto(f"{evaluator.url}/#/runs/{run.terms.run.hex()}")


def card(page, title):
    return page.get_by_role("region", name=title)


def fits_the_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("link", name=label, exact=True).click()
    return download.value


def test_a_run_is_followed_live_to_its_verdict(page, ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=2, batch=1)
    page.goto(evaluator.url)
    row = page.get_by_role("link", name=run.terms.run.hex()[:8])
    expect(row).to_contain_text("Joining")
    row.click()
    first = Seat(run, 0, 1)
    expect(card(page, "Progress")).to_contain_text("2 of 3 players joined.Waiting for p3.")
    last = Seat(run, 2)
    first.next_block(), last.next_block()
    play_round(first, last)
    last.post()
    expect(card(page, "Progress")).to_contain_text("Round 2 (open): 0 of 2 samples drawn.")
    expect(card(page, "Progress")).to_contain_text("Waiting for p1, p2.")
    play_out(first, last)
    expect(page.locator(".banner")).to_contain_text("Verified.")


def test_the_result_says_what_the_report_says(page, evaluator, attacked):
    visit(page, evaluator, attacked)
    report = attacked.report()
    expect(card(page, "Guarantee")).to_contain_text(report.guarantee.statement)
    rows = page.locator(".shares tbody tr")
    expect(rows.locator("[data-label=Payout]")).to_have_text(
        [str(p.payout) for p in report.players]
    )
    expect(rows.locator("[data-label=Certificate]").first).to_contain_text("% of fair share")
    widths = [bar.bounding_box()["width"] for bar in rows.locator(".bar").all()]
    scale = widths[0] / report.players[0].share
    assert widths == pytest.approx([scale * player.share for player in report.players], abs=1)
    expect(rows.locator(".tick")).to_have_count(8)
    expect(card(page, "Convergence").locator("polyline")).to_have_count(8)
    withholders = [player.name for player in report.players if player.withheld]
    expect(card(page, "Who withheld").locator("bdi")).to_have_text(withholders)
    assert downloaded(page, "Transcript").path().read_bytes() == attacked.transcript
    assert downloaded(page, "Shares (CSV)").path().read_bytes() == shares_csv(report)


def test_a_rushing_attack_is_stepped_through_by_keyboard(page, evaluator, attacked):
    visit(page, evaluator, attacked)
    steps = card(page, "Step through a sample")
    expect(steps.get_by_text("sealed")).to_have_count(8)
    following = steps.get_by_role("button", name="Next", exact=True)
    for _ in range(30):
        page.keyboard.press("Tab")
        if following.evaluate("button => button === document.activeElement"):
            break
    page.keyboard.press("Enter")
    expect(steps.locator("tr.withheld")).to_have_count(1)
    page.keyboard.press("Enter")
    first_of = "The order that {}".format
    expect(steps.get_by_label(first_of("resulted")).locator("bdi").first).to_have_text("p1")
    expect(steps.get_by_label(first_of("would have")).locator("bdi").first).not_to_have_text("p1")
    expect(following).to_be_focused()


@pytest.mark.parametrize(("protocol", "step"), [("seq", "Step"), ("seeded", "Draw")])
def test_every_protocol_is_stepped_to_its_order(protocol, step, page, ledger, evaluator, trio):
    attack = Attack("garbage", victim="p1", budget=1) if protocol == "seeded" else None
    run = NetworkRun(ledger, trio, attack, protocol=protocol, samples=9).play()
    visit(page, evaluator, run)
    steps = card(page, "Step through a sample")
    steps.get_by_label("Sample, of 9").fill("7")
    with page.expect_response("**/samples/6/steps*"):
        page.keyboard.press("Enter")
    expect(steps).to_contain_text(f"{step} 1 of 2")
    expect(steps.locator(".moves")).to_be_visible()
    for _ in range(5):
        steps.get_by_role("button", name="Next", exact=True).click()
    order = evaluator.get(f"{run.invitation.path}/samples").json()["samples"][6]["order"]
    expect(steps.get_by_label("The order that resulted").locator("bdi")).to_have_text(order)


def test_a_dropped_transcript_is_verified(page, evaluator, attacked):
    def drop(text):
        data = page.evaluate_handle(
            """text => {
                const data = new DataTransfer();
                data.items.add(new File([text], "t.jsonl"));
                return data;
            }""",
            text,
        )
        page.dispatch_event("main", "drop", {"dataTransfer": data})

    page.goto(evaluator.url)
    expect(page.get_by_role("heading", name="Runs", exact=True)).to_be_visible()
    text, banner = attacked.transcript.decode(), page.locator(".banner")
    drop(text)
    expect(banner).to_contain_text("nobody has checked whose keys")
    page.get_by_label("Your invitation").fill(str(attacked.invitation))
    page.keyboard.press("Tab")
    expect(banner).to_contain_text("Verified.")
    expect(page.locator(".shares tbody tr")).to_have_count(8)
    drop(text.replace('"height":2,', '"height":3,'))
    expect(banner).to_contain_text("Verification failed. Block 2")
    expect(page.locator(".shares")).to_have_count(0)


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
    expect(page.locator(".shares bdi")).to_have_text(HOSTILE)
    expect(card(page, "Convergence").locator("polyline")).to_have_count(4)
    assert fits_the_window(page)


def test_the_page_stays_small_for_a_large_run(page, ledger, evaluator):
    visit(page, evaluator, NetworkRun(ledger, Pair(100), protocol="seeded", samples=10**6).play())
    expect(page.locator(".moves")).to_be_visible()
    page.get_by_role("button", name="Show all 100 players").first.click()
    expect(page.locator(".shares tbody tr")).to_have_count(100)
    assert page.locator("*").count() < 3000
    fetched = "performance.getEntriesByType('resource').reduce((n, r) => n + r.transferSize, 0)"
    assert 0 < page.evaluate(fetched) < 500_000


def test_a_private_run_opens_with_a_pass(page, ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=2, private=True).play()
    visit(page, evaluator, run)
    page.get_by_label("Read pass").fill(
        issue_pass(run.keys[0], run.terms.run, int(time.time()) + 600)
    )
    page.keyboard.press("Enter")
    expect(page.locator(".banner")).to_contain_text("Verified.")
    assert downloaded(page, "Transcript").path().read_bytes() == run.transcript


def test_loading_empty_and_error_states(page, tmp_path):
    with LedgerService(tmp_path) as ledger, EvaluatorService(tmp_path, ledger) as evaluator:
        held = []
        page.route("**/v1/runs?*", lambda route: held.append(route), times=1)
        page.goto(evaluator.url)
        expect(page.get_by_role("status")).to_have_text("Loading the runs…")
        while not held:
            page.wait_for_timeout(10)
        held[0].continue_()
        expect(page.locator("main")).to_contain_text("No runs yet")
        ledger.kill()
        expect(page.get_by_role("alert")).to_contain_text("Cannot reach")
        ledger.start()
        expect(page.locator("main")).to_contain_text("No runs yet")
        evaluator.kill()
        expect(page.get_by_role("alert")).to_contain_text("The evaluator cannot be reached")


@pytest.mark.parametrize("service", ["ledger", "evaluator"])
def test_the_api_pages_load_nothing_from_other_hosts(service, page, request):
    page.goto(request.getfixturevalue(service).url + "/docs")
    page.get_by_text("/healthz").click()
    expect(page.locator(".opblock-body")).to_contain_text('"status": "ok"')

"""The page shows the rounds as they happen, and plays them back."""

import json

from playwright.sync_api import expect

from fairdraw import Attack
from tests.server.web.looking import card, fits_the_window, visit
from tests.support.memory import example
from tests.support.network import NetworkRun
from tests.support.seat import Seat, play_out, play_round

# The cells that are drawn in the legend's red, as [row, column] from 0.
RED_CELLS = """([rows, columns]) => {
    const canvas = document.querySelector(".rounds canvas"), found = [];
    const across = document.querySelector(".veil").offsetLeft / columns;
    const down = canvas.height / rows;
    const red = getComputedStyle(document.querySelector(".key .withheld"), "::before");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    for (let row = 0; row < rows; row += 1) {
        for (let column = 0; column < columns; column += 1) {
            const [x, y] = [(column + 0.4) * across, (row + 0.15) * down];
            const [r, g, b] = data.subarray(4 * (Math.floor(y) * canvas.width + Math.floor(x)));
            if (red.backgroundColor === `rgb(${r}, ${g}, ${b})`) found.push([row, column]);
        }
    }
    return found;
}"""


def press(rounds, label):
    rounds.get_by_role("button", name=label, exact=True).click()


def test_an_open_run_shows_who_withheld_and_can_be_paused(page, ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=3, batch=1)
    honest, cheater = Seat(run, 0, 1), Seat(run, 2)
    honest.next_block(), cheater.next_block()
    visit(page, evaluator, run)
    rounds = card(page, "Round by round")
    play_round(honest, cheater)
    expect(rounds.locator(".story")).to_have_text("Nobody has withheld so far.")
    expect(rounds.locator(".told")).to_contain_text("Round 1 of 1, commit: 3 of 3 committed")
    press(rounds, "Pause")
    play_round(honest, cheater)
    expect(rounds.locator(".told")).to_contain_text("Round 1 of 2, commit")
    press(rounds, "Play")
    expect(rounds.locator(".told")).to_contain_text("Round 2 of 2, open")
    shares = evaluator.get(f"{run.invitation.path}/events").json()["events"][2]["shares"]
    expect(rounds.locator("td.share")).to_have_text([f"{share:g}" for share in shares])
    play_out(honest, cheater)
    expect(card(page, "Verdict")).to_be_visible()
    expect(rounds.locator(".story")).to_have_text("Nobody withheld.")


def test_an_attack_is_told_drawn_and_played_back(page, ledger, evaluator):
    attack = Attack("shift", victim="p1")
    run = NetworkRun(ledger, example("pair-8.json"), attack, samples=40, batch=10).play()
    page.clock.install()
    visit(page, evaluator, run)
    rounds, report = card(page, "Round by round"), run.report()
    events = evaluator.get(f"{run.invitation.path}/events").json()["events"]
    violated = [event["round"] for event in events if event["withheld"]]
    expect(card(page, "Verdict")).to_be_visible()
    expect(rounds.locator(".story")).to_contain_text(
        f"withheld {report.violations} times, from round {violated[0]} to round {violated[-1]}. "
        f"Of the others, p1 fares worst: it gets {report.player('p1').share:g} where its fair "
        "share is 1"
    )
    counts = [str(report.player(name).withheld or "") for name in run.terms.names]
    expect(rounds.locator("td.count")).to_have_text(counts)
    red = [[run.terms.names.index(name), e["round"] - 1] for e in events for name in e["withheld"]]
    assert page.evaluate(RED_CELLS, [8, 8]) == sorted(red)

    told = rounds.locator(".told")
    press(rounds, "Step back")
    expect(told).to_contain_text("Round 7 of 8, commit")
    press(rounds, "Step on")
    page.clock.pause_at(page.evaluate("Date.now() / 1000 + 60"))
    press(rounds, "Play")
    expect(rounds.locator(".story")).to_have_text("Nobody has withheld so far.")
    page.clock.run_for(1500)
    press(rounds, "Pause")
    page.clock.run_for(1500)
    expect(told).to_contain_text("Round 3 of 8, commit")
    page.clock.resume()
    press(rounds, "Next withholding")
    event = next(event for event in events[4:] if event["withheld"])
    expect(told).to_contain_text(event["text"])
    press(rounds, "See what it changed")
    sample = event["withholdings"][0]["sample"] + 1
    expect(page.get_by_role("heading", name=f"Sample {sample}", exact=True)).to_be_in_viewport()
    page.set_viewport_size({"width": 360, "height": 740})
    assert fits_the_window(page)


def long_run(players, rounds):
    """The events of a run in which the last player withholds once, in the middle."""
    names = [f"p{number}" for number in range(1, players + 1)]
    start = {"round": 0, "kind": "start", "players": names, "fair": [1] * players, "sense": "gain"}
    events = [start]
    for number in range(1, rounds + 1):
        kind = "commit" if number % 2 else "open"
        event = {"round": number, "kind": kind, "text": "", "conduct": kind[0] * players}
        events.append(event | {"withholdings": [], "absent": [], "shares": None})
    events[rounds // 2] |= {
        "conduct": "o" * (players - 1) + "w",
        "withholdings": [{"player": names[-1], "count": 1, "sample": 0}],
        "shares": [1] * (players - 2) + [0.5, 1.5],
    }
    events[-2]["absent"] = names[:1]
    return events


def serve_events(page, events):
    def answer(route):
        start = int(route.request.url.partition("start=")[2].partition("&")[0])
        some = events[start : start + 1000]
        route.fulfill(
            body=json.dumps({"events": some, "next": start + len(some), "total": len(events)})
        )

    page.route("**/events?*", answer)


def test_one_withholding_stays_visible_among_a_million_cells(page, ledger, evaluator, trio):
    serve_events(page, long_run(100, 10_000))
    visit(page, evaluator, NetworkRun(ledger, trio, samples=2))
    rounds = card(page, "Round by round")
    expect(rounds.locator(".told")).to_contain_text("Round 10,000 of 10,000")
    expect(rounds.locator(".story")).to_contain_text("p100 withheld once, in round 5,000.")
    expect(rounds.locator(".story")).to_contain_text("p1 missed at least one commitment.")
    expect(rounds.locator("tbody bdi").nth(0)).to_have_text("p99")
    press(rounds, "Show the other 84 players")
    red = page.evaluate(RED_CELLS, [100, 500])
    assert red
    assert all(row == 99 and 244 < column < 255 for row, column in red)
    assert rounds.locator("*").count() < 1200

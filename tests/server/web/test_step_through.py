"""The page explains an attack."""

import hashlib
import random
import re
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from playwright.sync_api import expect

from fairdraw import Attack
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.sampling.protocols.seed import expand
from fairdraw_player.adversaries.picking import first_in_lane
from tests.server.web.looking import card, visit
from tests.support.memory import example
from tests.support.network import NetworkRun


@pytest.fixture
def look(page, evaluator):
    def opened(run, rest=""):
        visit(page, evaluator, run, rest)
        steps = card(page, "Step through the draw")
        expect(steps.locator(".moves")).to_be_visible()
        return SimpleNamespace(
            card=steps,
            story=steps.locator(".story"),
            order=lambda title: steps.get_by_role("table", name=title),
            button=lambda name: steps.get_by_role("button", name=name, exact=True),
        )

    return opened


def test_a_sacrifice_is_told_in_one_sentence(ledger, look, monkeypatch):
    # Both sides are seeded, since now and then a sacrifice is in vain.
    monkeypatch.setattr(np.random, "default_rng", partial(np.random.default_rng, 0))
    attack = Attack("sacrifice", victim="p1")
    run = NetworkRun(ledger, example("pair-8.json"), attack, protocol="seq", samples=80, batch=80)
    honest, cheaters = run.parties()
    honest.entropy = random.Random(0).randbytes
    steps = look(run.play(honest, cheaters))
    told = r"^p2 was drawn; (p[3-8]) withheld and took its place, so p1 gets 0 instead of 2\.$"
    expect(steps.story).to_have_text(re.compile(told))
    withholder = re.match(told, steps.story.inner_text())[1]
    expect(steps.card.locator(".moves .withheld bdi")).to_have_text([withholder])
    came, would = steps.order("As it came out"), steps.order("Had all opened")
    assert came.bounding_box()["y"] == would.bounding_box()["y"]
    expect(came.locator(".followed")).to_have_text(re.compile(r"^\dp10$"))
    expect(would.locator(".followed")).to_have_text(re.compile(r"^\dp12$"))
    came, would = (order.locator("bdi").all_inner_texts() for order in (came, would))
    assert would[came.index(withholder)] == "p2"
    expect(steps.card).to_contain_text("The opened numbers are added")
    steps.card.get_by_label("Follow").select_option(label="p2")
    expect(steps.story).to_contain_text("so p2 gets 2 instead of 0.")


def test_each_sample_has_a_link_and_openings_can_be_read_in_full(page, ledger, evaluator, look):
    run = NetworkRun(ledger, Pair(40), Attack("shift", victim="p1"), samples=30).play()
    steps = look(run)
    expect(steps.order("As it came out").locator("bdi").first).to_have_text("p1")
    expect(steps.order("Had all opened").locator("bdi").first).not_to_have_text("p1")
    expect(steps.card.locator(".moves .withheld")).to_be_visible()
    steps.card.get_by_label("Sample, of 30").fill("7")
    page.keyboard.press("Enter")
    expect(steps.card.get_by_role("heading", name="Sample 7")).to_be_visible()
    assert page.url.endswith(f"{run.terms.run.hex()}/samples/7")
    page.set_viewport_size({"width": 360, "height": 740})
    page.reload()
    expect(steps.card.get_by_role("heading", name="Sample 7")).to_be_in_viewport()

    (step,) = evaluator.get(f"{run.invitation.path}/samples/6/steps").json()["steps"]
    steps.order("As it came out").get_by_label("Show every place").first.click()
    expect(steps.order("As it came out").locator("bdi")).to_have_text(step["order"])
    opening = steps.card.locator(".moves summary").nth(1)
    expect(opening).to_have_text(" ".join(map(str, step["moves"][0]["value"])))
    cut_off = "node => node.scrollWidth > node.clientWidth"
    assert opening.evaluate(cut_off)
    opening.click()
    assert not opening.evaluate(cut_off)
    withholder = steps.card.locator(".moves .withheld")
    expect(withholder).to_contain_text("wrong hash")
    withholder.locator("summary").first.click()
    expect(withholder.locator(".opening code")).to_have_count(2)
    commitment = withholder.locator("summary").first.inner_text()
    nonce, command = withholder.locator(".opening code").all_inner_texts()
    preimage = re.fullmatch(r"echo (\w+) \| xxd -r -p \| sha256sum", command)[1]
    assert hashlib.sha256(bytes.fromhex(preimage)).hexdigest() == commitment
    assert preimage.endswith(nonce)
    expect(steps.card).to_contain_text("sent its opening with every bit inverted")
    expect(steps.card).to_contain_text("A coalition is worth 2 if it holds both p1 and p2")
    visit(page, evaluator, run, "/samples/31")
    expect(page.get_by_role("alert")).to_have_text("This run has no sample 31.")


@pytest.mark.parametrize(("protocol", "step"), [("seq", "Step"), ("seeded", "Draw")])
def test_every_protocol_is_stepped_by_keyboard(protocol, step, page, ledger, evaluator, trio, look):
    attack = Attack("garbage", victim="p1", budget=1) if protocol == "seeded" else None
    run = NetworkRun(ledger, trio, attack, protocol=protocol, samples=9).play()
    steps = look(run, "/samples/7")
    expect(steps.card).to_contain_text(f"{step} 1 of 2")
    steps.card.get_by_label("Follow").focus()
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(steps.card).to_contain_text(f"{step} 2 of 2")
    expect(steps.button("Next")).to_be_focused()
    order = evaluator.get(f"{run.invitation.path}/samples").json()["samples"][6]["order"]
    expect(steps.order("As it came out").locator("bdi")).to_have_text(order)


class FirstCheater(Strategy):
    def withhold(self, rush):
        return first_in_lane(rush.own)


@pytest.fixture
def discarding(ledger, monkeypatch):
    """Plays a run whose first two seeds are thrown away."""

    def played(silent=False, **options):
        if not silent:
            monkeypatch.setattr("tests.support.network.strategy_named", lambda name: FirstCheater)
        attack = Attack("garbage", victim="author", budget=2)
        game = example("coauthors-14.json")
        return NetworkRun(ledger, game, attack, protocol="seeded", **options).play()

    return played


def test_the_share_under_each_discarded_seed(discarding, evaluator, look):
    run = discarding(samples=500)
    steps, expected = look(run), []
    steps.card.get_by_label("Follow").select_option(label="author")
    # Worked out here from the openings, as docs/protocol.md says.
    draws = evaluator.get(f"{run.invitation.path}/samples/0/steps").json()["steps"]
    for number, draw in enumerate(draws):
        seed = hashlib.sha256(b"fairdraw/1/seed\0" + run.terms.run + number.to_bytes(4))
        for move in draw["moves"]:
            seed.update(run.terms.names.index(move["player"]).to_bytes(2) + bytes(move["value"]))
        marginals = run.game.marginals(expand(seed.digest(), 14, 0, 500))
        expected.append(f"{marginals[:, 0].mean() * float(run.game.unit):.4f}")
    assert len(expected) == 3
    assert expected[-1] == f"{run.report().player('author').share:.4f}"
    expect(steps.card.locator(".draws td.figure")).to_have_text(expected)
    expect(steps.story).to_contain_text("withheld, and the seed was thrown away, ")
    expect(steps.story).to_contain_text(f"the share of author is {expected[-1]}")


@pytest.mark.parametrize(("silent", "shown"), [(False, r"\d\.\d{4}"), (True, "never shown")])
def test_a_stratified_run_shows_its_draws_and_no_orders(silent, shown, discarding, evaluator, look):
    run = discarding(silent, evaluations=400)
    steps = look(run)
    steps.card.get_by_label("Follow").select_option(label="author")
    kept = f"{run.report().player('author').share:.4f}"
    expect(steps.card.locator(".draws td.figure")).to_have_text([*[re.compile(shown)] * 2, kept])
    assert ("only its owner knows" in steps.story.inner_text()) == silent
    expect(steps.card.locator(".orders")).to_have_count(0)
    assert evaluator.get(f"{run.invitation.path}/samples").json()["total"] == 0

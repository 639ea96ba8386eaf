"""The page under the protocol binding, with and without sealed predictions."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
from playwright.sync_api import expect

from tests.player.browser.person import keys_with
from tests.player.browser.stage import SealedStage, Stage
from tests.player.browser.test_mishaps import COPY, RESTORE
from tests.support.network import NetworkRun

BINDING = {"protocol": "binding", "within": "1.00"}


def date_shown(person):
    return datetime.fromisoformat(person.page.get_by_role("time").get_attribute("datetime"))


def test_three_visits_end_in_a_payout_though_another_party_withholds(person):
    closes = (datetime.now(UTC) + timedelta(days=5)).replace(microsecond=0)
    with Stage(person, **BINDING, closes=closes.isoformat(), round_timeout="2d").served() as stage:
        person.paste(stage.invitation).sees(
            "Read the terms, then join", "three short visits at most"
        )
        assert date_shown(person) == closes
        commitment = stage.join()
        person.sees("You have committed", f"Come after {closes:%A}, {closes.day} {closes:%B}")
        assert date_shown(person) == closes + timedelta(days=2)

        stage.publish(stage.sign(stage.collect() | {0: commitment.entry}))
        person.come_back()
        stage.welcome()
        opening = stage.take_post("You have opened your commitment")
        person.sees("You have opened your commitment", "You have no more deadlines")

        stage.publish(stage.sign({0: opening.entry, 1: stage.collect()[1]}))
        stage.step()
        person.come_back()
        stage.welcome()
        report = stage.report()
        stage.show(report.model_dump_json())
        person.sees("The result", f"Your payout{report.player('p1').payout}", report.verdict.draw)
        expect(person.page.locator(".notice.good")).to_contain_text("you can pay")
        assert stage.caller.remaining_posts() == []


def test_a_party_that_the_ledger_censors_is_still_covered(person):
    with Stage(person, **BINDING).served() as stage:
        stage.join()
        stage.close_round()
        person.sees("This draw goes on without you", "covers you all the same", "no more deadlines")
        stage.close_round()
        stage.close_round()
        stage.show(stage.report().model_dump_json())
        expect(person.page.locator(".notice.good")).to_contain_text("you can pay")
        assert stage.caller.remaining_posts() == []


def test_the_ledgers_deadline_gives_the_dates_and_a_lost_commitment_is_noticed(
    person, ledger, trio
):
    keys = keys_with(person.make_key("p1"))
    run = NetworkRun(ledger, trio, keys=keys, **BINDING, asynchronous=True, round_timeout="2d")
    backup = person.page.evaluate(COPY, "vault")
    person.join(str(run.invitation)).sees("You have committed", "Come after")
    expected = run.status.deadline + timedelta(days=2)
    assert abs(date_shown(person) - expected) < timedelta(seconds=10)
    person.page.evaluate(RESTORE, backup)
    person.come_back().sees("Paste your invitation").join(str(run.invitation))
    person.sees("This browser has forgotten one of your steps", "round 1")


def test_a_weak_limit_on_grinding_is_flagged_in_the_offer(person):
    with Stage(person, **BINDING, grinding_bits=8).served() as stage:
        person.paste(stage.invitation).sees("Read the terms, then join", "too low for real money")


def test_predictions_are_read_shown_sealed_and_opened_from_the_record(person):
    # Enough questions that the openings are records of their own.
    with SealedStage(person, questions=2000).served() as stage:
        person.join(stage.invitation, "The referee, Referee", "for 2,000 questions", "get nothing")
        blank = person.sees("Hand in your predictions").save("Save the questions")
        assert blank.read_text("utf-8-sig").startswith("day,demand\nday 1,\nday 2,\n")
        file = stage.own_file()
        file.write_text(file.read_text().replace("day 3,", "day 3,about "))
        person.hand_in(file).is_told("Nothing was taken from mine.csv: row 4, column “demand”")

        answers = stage.answers[0].copy()
        answers[1] = np.nan
        file.write_text(stage.own_file(answers).read_text().replace("nan", "") + "Sunday,5\n")
        person.come_back().hand_in(file).sees("Check what was read")
        for words in ("answers 1,999 of the 2,000", "skips 1, such as “day 2”", "question: 1 row"):
            assert words in person.text
        person.press("Commit to these predictions")
        stage.welcome()
        commitment = stage.take_post("You have committed")
        assert len(commitment.entry.payload) == 32

        file.unlink()
        stage.publish(stage.sign(stage.collect() | {0: commitment.entry}))
        person.come_back()
        stage.welcome()
        stage.close_round(stage.take_post("You have opened your commitment"))
        stage.close_round()
        np.testing.assert_array_equal(stage.batches[0].answers[0], answers)
        person.sees("Where is the result?")
        transcript = person.come_back().sees("Where is the result?").save("Save the transcript")
        saved = transcript.read_text().splitlines()
        assert list(map(json.loads, saved)) == list(map(json.loads, stage.lines))
        assert len(person.page.evaluate(COPY, "vault")[1]["sealed"]) < len(saved[3]) / 3


def test_a_party_that_comes_after_the_close_seals_nothing(person):
    with SealedStage(person).served() as stage:
        stage.step()
        stage.answer(stage.invitation, json.dumps({"round": 2}))
        person.join(stage.invitation, "The first step has closed without you")
        person.sees("The commitments have closed").press("Follow the run without taking part")
        # Even if the ledger then says that the commitments are still open.
        stage.welcome(stage.lines[:2])
        person.sees("This draw goes on without you", "get nothing")

        # Only a signed block shuts the party out for good.
        stage.answer(stage.invitation, json.dumps({"round": 1}))
        person.come_back().sees("Hand in your predictions")
        assert stage.caller.remaining_posts() == []

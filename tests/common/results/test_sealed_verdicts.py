"""A run of sealed predictions ends in a verdict that says who did what."""

import json
import re
from fractions import Fraction

import numpy as np
import pytest

import fairdraw
from fairdraw import InvalidTranscript
from fairdraw_common.statements.outcomes import signed_outcomes
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.support.scripted import BINDING, REFEREE, ScriptedRun, forecasts

COMMIT, OPEN = 1, 2
TERMS = {"pot": "1000.00", "negative": "zero", **BINDING}


class Settlement:
    """Five teams forecast 200 days. `change` may replace their answers before they are sealed."""

    def __init__(
        self, script=None, change=lambda answers: answers, combine="median", days=200, **terms
    ):
        game, answers, self.outcomes = forecasts(5, days, combine=combine)
        self.run = ScriptedRun(game, script, answers=change(answers), **TERMS | terms).finish()
        self.names, head = game.players, self.run.chain.head.hex()
        self.attestation = signed_outcomes(REFEREE, self.run.terms, head, self.outcomes)

    def report(self, *, attested=True, truth=False):
        at_hand = AtHand(
            attestation=lambda: [self.attestation] if attested else None,
            truth=(lambda contest: self.outcomes) if truth else None,
        )
        return verify_transcript([self.run.transcript], at_hand=at_hand).report


def test_outcomes_are_the_referees_word_until_they_are_compared():
    settlement = Settlement()
    stated, checked = settlement.report().verdict, settlement.report(truth=True).verdict
    pay = ": you can pay on these figures."
    assert stated.headline == f"Guaranteed for all 5 players, on the referee's word{pay}"
    assert checked.headline == f"Guaranteed for all 5 players{pay}"
    assert (stated.tone, checked.tone) == ("good", "good")


def test_a_silent_referee_is_named_and_its_attestation_ends_the_wait():
    settlement = Settlement()
    silent = settlement.report(attested=False, truth=True).verdict
    assert (silent.pay, silent.tone) == (False, "warn")
    assert silent.cause == "The referee, Referee, has stated no outcomes."
    assert "`fairdraw attest INVITATION --key KEY --truth FILE`" in silent.advice
    assert settlement.report(truth=True).verdict.pay


@pytest.mark.parametrize(
    ("script", "why", "did", "clean"),
    [
        ({(COMMIT, 2): "absent"}, "absent", "did not commit before the close", True),
        ({(OPEN, 2): "absent"}, "withheld", "committed, but did not open in time", False),
        ({(OPEN, 2): "inverted"}, "mismatched", "opened other predictions than were", False),
        ({(COMMIT, 2): "malformed"}, "malformed", "opened predictions that are not allowed", False),
        ({(COMMIT, 2): "copied", (OPEN, 2): "copied"}, "copied", "posted a copy", False),
    ],
)
def test_a_party_whose_predictions_were_not_opened_is_named_in_amber(script, why, did, clean):
    settlement = Settlement(script)
    report, name = settlement.report(), settlement.names[2]
    verdict, player = report.verdict, report.player(name)
    assert (player.left_out, player.payout, player.payout_margin) == (why, 0, None)
    assert (verdict.pay, verdict.tone, report.guaranteed) == (True, "warn", "all")
    assert verdict.headline.startswith("Guaranteed for all 4 players who opened")
    (warning,) = verdict.warnings
    assert warning.startswith(f"{name} {did}")
    assert (settlement.names[0] in warning) == (why == "copied")
    assert did in player.why[0]
    assert verdict.draw.startswith("The draw was clean") == clean
    assert sum(each.payout for each in report.players) == 1000


def test_after_too_few_evaluations_the_advised_terms_can_be_paid_on():
    short = Settlement(evaluations=14, within=Fraction(10)).report().verdict
    assert not short.pay
    within = re.search(r"`fairdraw run` with --within (\S+) and no --evaluations", short.advice)
    again = Settlement(within=Fraction(within[1])).report().verdict
    assert (again.tone, again.headline.endswith("you can pay on these figures.")) == ("good", True)


def test_if_nobody_opens_there_is_nothing_to_pay():
    report = Settlement({(OPEN, player): "absent" for player in range(5)}).report(attested=False)
    assert (report.verdict.pay, report.verdict.tone) == (False, "bad")
    assert {player.payout for player in report.players} == {None}
    assert report.verdict.headline == "Nothing to pay on: nobody opened any predictions."
    assert report.verdict.draw is None


def test_predictions_that_are_no_better_than_the_baseline_have_shares_and_no_payouts():
    report = Settlement(change=lambda answers: [100 - own for own in answers]).report()
    assert report.verdict.headline == (
        "Nothing to pay on: together, the predictions are no better than the baseline."
    )
    assert (report.verdict.pay, report.verdict.tone) == (False, "bad")
    assert all(player.share < 0 and player.payout is None for player in report.players)


def test_absurd_numbers_ruin_a_mean_and_their_sender_is_named():
    def absurd(answers):
        return [np.full_like(answers[0], 1e30), *answers[1:]]

    ruined, robust = Settlement(change=absurd, combine="mean"), Settlement(change=absurd)
    for settlement, tone in ((ruined, "bad"), (robust, "warn")):
        verdict = settlement.report().verdict
        assert verdict.tone == tone
        assert f"{settlement.names[0]} sent absurd numbers" in " ".join(verdict.warnings)
    assert robust.report().verdict.headline.endswith("but read the warnings first.")
    assert "mean" in Settlement(combine="mean").report().verdict.warnings[0]


def test_a_total_that_could_be_luck_is_warned_of():
    def barely_better(answers):
        return [
            50 - (own - 50) * (-1) ** np.arange(len(own), dtype="f")[:, None] / 9 for own in answers
        ]

    report = Settlement(change=barely_better, days=21).report()
    assert 0 < report.total < 2 * report.total_luck
    assert "within twice the luck of the test" in report.verdict.warnings[-1]


def test_the_luck_of_the_test_cannot_be_edited_and_is_no_part_of_the_result(tmp_path):
    settlement = Settlement()
    (tmp_path / "transcript.jsonl").write_bytes(settlement.run.transcript)
    (tmp_path / "attestation.jsonl").write_bytes(settlement.attestation)
    report = fairdraw.verify(tmp_path, out=tmp_path)
    assert fairdraw.verify(tmp_path) == report
    saved = json.loads((tmp_path / "report.json").read_bytes())
    saved["players"][0]["luck"] = "0.01"
    assert fairdraw.Report.model_validate(saved).result == report.result
    (tmp_path / "report.json").write_text(json.dumps(saved))
    with pytest.raises(InvalidTranscript, match=re.escape("the luck 0.01")):
        fairdraw.verify(tmp_path)

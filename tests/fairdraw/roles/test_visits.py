"""Parties who are never online together, on a ledger that is killed after every visit."""

import time
from datetime import UTC, datetime, timedelta

import httpx
import pytest

import fairdraw
from tests.support.errors import refused
from tests.support.memory import EXAMPLES
from tests.support.network import SHORT_ROUND, LedgerService, cli, until

GAME = fairdraw.load_game(EXAMPLES / "channels.csv")
FIRST, SECOND, THIRD = GAME.players


class Parties:
    def __init__(self, folder, ledger, **options):
        self.folder, self.ledger = folder, ledger
        roster = [fairdraw.keygen(name, folder / f"{name}.key") for name in GAME.players]
        chosen = fairdraw.Options(**{"asynchronous": True, "pot": "90.00"} | options)
        self.invitation = fairdraw.create(
            GAME, roster, chosen, ledger=ledger.url, token=ledger.token
        )

    def visit(self, name, **how):
        """The report, or what the party is told."""
        key, out = self.folder / f"{name}.key", self.folder / name
        try:
            return fairdraw.play(self.invitation, key, game=GAME, out=out, once=True, **how)
        except fairdraw.MoreToDo as more:
            return more

    def visit_and_kill(self, name):
        outcome = self.visit(name)
        self.ledger.kill()
        self.ledger.start()
        return outcome

    @property
    def status(self):
        return self.ledger.rest.status(bytes.fromhex(self.invitation[-64:]))


def test_three_visits_each_with_the_ledger_killed_after_every_one(tmp_path):
    with LedgerService(tmp_path) as ledger:
        parties = Parties(tmp_path, ledger)
        told = parties.visit_and_kill(FIRST)
        assert f"Your commitment is stored.\nWaiting for {SECOND}, {THIRD} to commit." in str(told)
        assert timedelta(hours=47) < told.come_back_by - datetime.now(UTC) <= timedelta(days=2)
        assert parties.status.deadline is None

        parties.visit_and_kill(SECOND)
        assert parties.status.waiting_for == (THIRD,)
        assert parties.status.deadline > told.come_back_by
        # The last to commit can open at once.
        assert "Your opening is stored" in str(parties.visit_and_kill(THIRD))
        assert "Your opening is stored" in str(parties.visit_and_kill(FIRST))
        reports = [parties.visit_and_kill(name) for name in (SECOND, FIRST, THIRD)]
        assert [receipt.name for receipt in parties.status.receipts] == [SECOND, FIRST, THIRD]
    assert reports[0] == reports[1] == reports[2]
    assert (reports[0].guaranteed, reports[0].violations, reports[0].format) == ("all", 0, 2)
    assert reports[2].signatures.lines == ("All 3 have signed this result, having computed it.",)


def test_one_commits_and_never_returns(tmp_path):
    with LedgerService(tmp_path) as ledger:
        parties = Parties(tmp_path, ledger, round_timeout=2 * SHORT_ROUND)
        for name in (THIRD, FIRST, SECOND, FIRST):
            parties.visit_and_kill(name)
        until(lambda: parties.status.round == 3)
        assert parties.status.deadline is None
        told = parties.visit_and_kill(FIRST)
        assert f"This is a redraw: {THIRD} committed and did not open" in str(told)
        assert "This is a redraw" in str(parties.visit_and_kill(SECOND))
        report = parties.visit(FIRST)
    assert (report.guarantee.covers, report.player(THIRD).withheld) == ((FIRST, SECOND), 1)


def test_an_organiser_that_sits_on_the_invitations_cannot_draw_alone(ledger, tmp_path):
    parties = Parties(tmp_path, ledger, round_timeout="0.05")
    parties.visit(FIRST)
    time.sleep(0.5)  # Ten round timeouts, in which nothing may happen.
    assert (parties.status.round, parties.status.deadline) == (1, None)


def test_the_operator_cannot_cancel_on_sight_of_an_opening(ledger, tmp_path):
    parties = Parties(tmp_path, ledger)
    for name in GAME.players:
        parties.visit(name)
    with refused("a way to choose the draw"):
        fairdraw.cancel(parties.invitation, token=ledger.token)


def test_once_is_refused_where_leaving_would_be_a_violation(ledger, tmp_path):
    parties = Parties(tmp_path, ledger, asynchronous=False, protocol="seeded")
    with refused("--once is for asynchronous runs"):
        parties.visit(FIRST)


@pytest.mark.parametrize("protocol", ["naive", "seq"])
def test_only_seeded_can_be_asynchronous(protocol):
    with refused("--async is only for --protocol seeded"):
        fairdraw.plan(GAME, fairdraw.Options(protocol=protocol, asynchronous=True))


def test_the_invitation_tells_people_and_programs_who_is_awaited(ledger, tmp_path):
    parties = Parties(tmp_path, ledger, label="<b>Fee</b>", currency="EUR", round_timeout="12h")
    parties.visit(FIRST)
    play = ("play", parties.invitation, "--key", f"{SECOND}.key", "--once", "--yes")
    assert "Repeat this command to open it, by " in cli(*play, status=4, cwd=tmp_path).stderr
    path = parties.invitation.removeprefix(ledger.url)
    page = httpx.get(parties.invitation, headers={"accept": "text/html,*/*"}, trust_env=False)
    for text in (cli("show", parties.invitation).stdout, page.text):
        assert f"Waiting for {THIRD} to commit, until " in text
        assert ("90.00 EUR" in text, "--once" in text) == (True, True)
    assert ("<b>Fee" in page.text, "&lt;b&gt;Fee" in page.text) == (False, True)
    assert ledger.get(path).json()["waiting_for"] == [THIRD]


def test_pages_elsewhere_may_call_a_run_that_they_can_name_and_nothing_else(ledger, tmp_path):
    invitation, origin = Parties(tmp_path, ledger).invitation, {"origin": "null"}
    for url, allowed in ((f"{invitation}/terms", "*"), (f"{ledger.url}/v1/runs", None)):
        answer = httpx.get(url, headers=origin, trust_env=False)
        assert answer.headers.get("access-control-allow-origin") == allowed

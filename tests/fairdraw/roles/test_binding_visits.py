"""Under `binding`, nobody's absence and no outage keeps an asynchronous run from being paid."""

import time
from datetime import UTC, datetime, timedelta

import httpx
import pytest

import fairdraw
from fairdraw.roles import operator
from fairdraw_common.encoding.keys import SigningKey
from tests.fairdraw.roles.test_visits import FIRST, GAME, SECOND, THIRD, Parties
from tests.support.errors import refused
from tests.support.memory import make_header
from tests.support.network import SHORT_ROUND, LedgerService, NetworkRun, cli, until
from tests.support.relay import Relay


def binding(folder, ledger, **options):
    return Parties(folder, ledger, protocol="binding", within="1.00", **options)


def assert_all_can_be_paid(parties):
    until(lambda: parties.status.state == "closed")
    reports = [parties.visit(name) for name in GAME.players]
    assert all(report.verdict.pay and report.guaranteed == "all" for report in reports)
    assert "you can pay" in reports[-1].verdict.headline
    assert len(parties.status.receipts) == len(GAME.players)
    return reports[-1]


def test_a_new_run_has_its_first_deadline_by_the_time_that_it_is_announced(ledger, trio):
    keys = [SigningKey.generate() for _ in trio.players]
    terms = {"protocol": "binding", "within": "0.1", "asynchronous": True}
    created = ledger.rest.create(make_header(trio, keys, ledger.rest.ledger_key(), **terms))
    assert (created.phase, created.waiting_for) == ("commit", tuple(trio.players))
    assert timedelta(hours=47) < created.deadline - created.now <= timedelta(days=2)


def test_one_never_comes(ledger, tmp_path):
    parties = binding(tmp_path, ledger, round_timeout=2 * SHORT_ROUND)
    assert parties.status.deadline is not None
    parties.visit(FIRST), parties.visit(SECOND)
    until(lambda: parties.status.phase == "open")
    told = parties.visit(THIRD)
    assert "The commitments closed without yours" in str(told)
    assert ("covers you all the same" in str(told), told.come_back_by) == (True, None)
    parties.visit(FIRST), parties.visit(SECOND)
    assert assert_all_can_be_paid(parties).player(THIRD).absent == 1


def test_one_never_comes_to_a_run_whose_players_are_online(ledger, trio):
    terms = {"protocol": "binding", "pot": "90.00", "within": "1.00"}
    run = NetworkRun(ledger, trio, join_timeout=SHORT_ROUND / 3, round_timeout=SHORT_ROUND, **terms)
    report = run.play(run.party(0, 1)).report()
    assert (report.verdict.pay, report.guaranteed, report.players[2].absent) == (True, "all", 1)


def test_the_network_is_down_across_the_deadline_for_opening(ledger, tmp_path):
    with Relay(ledger) as proxy:
        parties = binding(tmp_path, ledger, round_timeout=1.5 * SHORT_ROUND)
        parties.invitation = parties.invitation.replace(ledger.url, proxy.url)
        for name in GAME.players:
            parties.visit(name)
        proxy.cut()
        with pytest.raises(fairdraw.ConnectionLost):
            parties.visit(FIRST, give_up_after=0)
        until(lambda: parties.status.state == "closed")
        proxy.mend()
        report = assert_all_can_be_paid(parties)
    assert [player.withheld for player in report.players] == [1, 1, 0]


def test_whoever_commits_early_can_open_in_the_window_that_it_was_told(tmp_path):
    """The last to commit opens at once, which must not bring the others' deadline nearer."""
    closes = datetime.now(UTC).replace(microsecond=0) + timedelta(days=10)
    with LedgerService(tmp_path) as ledger:
        parties = binding(tmp_path, ledger, closes=closes.isoformat(), round_timeout="2d")
        told = parties.visit(FIRST)
        assert told.come_back_by == closes + timedelta(days=2)
        assert f"to open it after {closes:%a %d %b %Y, %H:%M:%S} UTC, and by " in str(told)
        with refused("the terms fix the closing time"):
            operator.extend(parties.invitation, token=ledger.token)
        parties.visit(SECOND)
        assert parties.visit_and_kill(THIRD).come_back_by is None
        assert abs(parties.status.deadline - told.come_back_by) < timedelta(minutes=1)
        assert parties.status.deadline >= told.come_back_by
        parties.visit(FIRST), parties.visit(SECOND)
        assert assert_all_can_be_paid(parties).violations == 0


def test_an_outage_of_the_ledger_does_not_move_the_closing_time(tmp_path):
    with LedgerService(tmp_path) as ledger:
        closes = datetime.fromtimestamp(int(time.time() + 2 * SHORT_ROUND), UTC)
        parties = binding(tmp_path, ledger, closes=closes.isoformat())
        parties.visit(FIRST)
        ledger.kill()
        until(lambda: datetime.now(UTC) > closes)
        ledger.start()
        assert "The commitments closed without yours" in str(parties.visit(SECOND))
        assert (parties.status.committed, parties.status.waiting_for) == (1, (FIRST,))


def test_the_emailed_link_says_what_to_do_who_has_and_where_the_result_is(tmp_path):
    def page():
        return httpx.get(parties.invitation, headers={"accept": "text/html"}, trust_env=False).text

    with LedgerService(tmp_path, "--evaluator", "https://results.example.org/") as ledger:
        parties = binding(tmp_path, ledger)
        parties.visit(FIRST)
        for text in (page(), cli("show", parties.invitation).stdout):
            assert text.index("In a browser") < text.index("fairdraw play")
            assert "1 of 3 committed" in text
            assert "three short visits at most" in text
        parties.visit(SECOND), parties.visit(THIRD)
        assert "If you committed and have not opened, do so now" in page()
        parties.visit(FIRST), parties.visit(SECOND)
        closed = page()
    assert f'href="https://results.example.org/#/runs/{parties.invitation[-64:]}"' in closed
    for step in ("3 of 3 committed", "3 of 3 opened", "1 of 3 signed"):
        assert step in closed

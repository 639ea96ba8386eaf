"""A real ledger with nobody there, and an operator who wants to end a run."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from fairdraw import BadInput
from fairdraw.roles import operator
from fairdraw_common.api.passes import issue_pass
from tests.support.network import PATIENCE, SHORT_ROUND, LedgerService, NetworkRun, cli, until
from tests.support.relay import Relay
from tests.support.seat import Seat, play_out, play_round, seated


def cancel(run):
    return operator.cancel(str(run.invitation), token=run.ledger.token)


def test_a_run_that_nobody_joins_is_paused_until_it_is_cancelled(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1, join_timeout=0.001, round_timeout=0.001)
    assert "joining, paused" in cli("show", run.invitation).stdout
    (row,) = (
        line
        for line in cli("list", "--ledger", ledger.url).stdout.splitlines()
        if run.terms.run.hex() in line
    )
    assert "joining, paused" in row
    assert (run.status.round, run.status.paused) == (0, True)
    command = ["cancel", run.terms.run.hex(), "--ledger", ledger.url]
    assert "Cancelled" in cli(*command, "--token-file", ledger.token_file).stdout
    assert (run.status.state, run.status.paused) == ("closed", False)
    assert (run.report().status, run.report().guarantee.covers) == ("incomplete", ())
    with pytest.raises(BadInput, match="ended already"):
        cancel(run)


@pytest.mark.parametrize("failure", [Relay.cut, Relay.freeze])
def test_players_who_are_all_cut_off_are_not_charged(failure, ledger, trio):
    run = NetworkRun(ledger, trio, samples=100, batch=1, round_timeout=SHORT_ROUND, patience=1)
    with ThreadPoolExecutor() as threads, Relay(ledger) as first, Relay(ledger) as others:
        playing = [
            threads.submit(run.play, run.party(0), through=first),
            threads.submit(run.play, run.party(1, 2), through=others),
        ]
        until(lambda: run.status.round > 2)
        failure(first), failure(others)
        paused = until(lambda: (status := run.status).paused and status)
        # A round that awaits nobody may have closed already, with its block still being stored.
        open_round = paused.round if paused.waiting_for else paused.round + 1
        time.sleep(1.2 * SHORT_ROUND)
        assert run.status.round <= open_round
        first.mend()
        until(lambda: not run.status.paused)
        time.sleep(1.2 * SHORT_ROUND)
        others.mend()
        for party in playing:
            party.result(PATIENCE)
    run.assert_nobody_charged()


def test_a_block_that_is_being_stored_when_all_leave_is_the_last_of_the_pause(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, samples=2, batch=1, round_timeout=SHORT_ROUND)
        (seat,) = seated(run, (0, 1, 2))
        with ledger.stalled_disk():
            seat.post()
            until(lambda: not run.status.waiting_for)
            seat.socket.close()
            until(lambda: run.status.paused)
            assert run.status.round == 1
        until(lambda: run.status.round > 1)
        time.sleep(1.2 * SHORT_ROUND)
        assert (run.status.round, run.status.paused) == (2, True)
        seat.connect()
        seat.next_block()
        play_out(seat)
        run.assert_nobody_charged()


def test_a_restart_waits_for_those_still_playing_and_not_for_the_others(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, samples=2, batch=1, round_timeout=SHORT_ROUND, patience=1)
        early, late, gone = seated(run, (0,), (1,), (2,))
        gone.socket.close()
        play_round(early, late), play_round(early, late)
        ledger.kill()
        ledger.start()
        assert (run.status.paused, run.status.waiting_for) == (True, ("p1", "p2"))
        early.connect()
        early.post()
        time.sleep(1.2 * SHORT_ROUND)
        late.connect()
        play_out(early, late)
        assert [player.absent for player in run.report().players] == [0, 0, 2]


def test_only_the_operator_cancels_and_the_players_are_told(ledger, trio):
    run = NetworkRun(ledger, trio, protocol="seeded")
    (seat,) = seated(run, (0, 1, 2))
    play_round(seat)
    for token in (None, issue_pass(run.keys[0], run.terms.run, int(time.time()) + 600)):
        assert ledger.request("POST", f"{run.invitation.path}/cancel", token).status_code == 401
    assert cancel(run).state == "closed"
    assert (seat.next_block().kind, run.report().status) == ("close", "incomplete")


def test_an_operator_that_has_seen_an_opening_cannot_cancel_even_by_restarting(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, protocol="seeded")
        honest, accomplice = Seat(run, 0), Seat(run, 1, 2, live=True)
        honest.next_block(), accomplice.next_block()
        play_round(honest, accomplice)
        honest.post()
        until(lambda: "p1" not in run.status.waiting_for)
        with pytest.raises(BadInput, match=r"paused for 3,600 s, and is not paused"):
            cancel(run)
        ledger.kill()
        ledger.start()
        with pytest.raises(BadInput, match=r"a way to choose the draw.* has been for \d+ s"):
            cancel(run)
        honest.connect(), accomplice.connect()
        play_out(honest, accomplice)
        run.assert_nobody_charged()


def test_an_abandoned_run_can_be_cancelled_and_stays_so(database, trio, tmp_path):
    with LedgerService(tmp_path, "--db", database) as ledger:
        run = NetworkRun(ledger, trio, samples=3, batch=1, join_timeout=0.5)
        (seat,) = seated(run, (0, 1, 2))
        play_round(seat), play_round(seat)
        seat.socket.close()
        until(lambda: run.status.paused)
        time.sleep(0.5)
        cancel(run)
        events = [json.loads(line)["event"] for line in ledger.log.read_text().splitlines()]
        assert events[-2:] == ["run paused", "run cancelled"]
        ledger.kill()
        ledger.start()
        assert (run.status.state, run.status.samples) == ("closed", 1)
        assert (run.report().status, run.report().violations) == ("incomplete", 0)

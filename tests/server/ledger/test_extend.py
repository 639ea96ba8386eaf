"""The operator's answers to an outage, and what a restart must not forget."""

import resource
import time
from datetime import timedelta

import pytest

from fairdraw import BadInput, ConnectionLost
from fairdraw.roles import operator
from tests.server.ledger.test_statements import PAIRS, Closed
from tests.support.errors import refused
from tests.support.network import SHORT_ROUND, LedgerService, NetworkRun, cli, until
from tests.support.seat import Seat, play_out, play_round, seated


def extend(run, by):
    return operator.extend(str(run.invitation), by, token=run.ledger.token)


def opened_by_one(ledger, game, **options):
    """An asynchronous run in which all have committed, and the first player has opened."""
    run = NetworkRun(ledger, game, protocol="seeded", asynchronous=True, **options)
    first, others = seated(run, (0,), (1, 2))
    play_round(first, others)
    first.post()
    until(lambda: run.status.deadline)
    return run, first, others


def test_an_extension_outlasts_the_deadline_and_a_restart(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run, first, cut_off = opened_by_one(ledger, trio, round_timeout=SHORT_ROUND)
        deadline = run.status.deadline
        assert extend(run, "1h").deadline - deadline > timedelta(minutes=59)
        ledger.kill()
        ledger.start()
        time.sleep(1.2 * SHORT_ROUND)
        assert run.status.waiting_for == ("p2", "p3")
        first.connect(), cut_off.connect()
        play_out(first, cut_off)
        run.assert_nobody_charged()
        with refused("ended already"):
            extend(run, "1h")


def test_only_the_operator_extends_and_by_a_round_timeout_unless_told(ledger, trio):
    run, *_ = opened_by_one(ledger, trio, round_timeout="2d")
    assert ledger.request("POST", f"{run.invitation.path}/extend").status_code == 401
    for by in ("0", "31d", "soon"):
        with refused("--by must be"):
            extend(run, by)
    deadline = run.status.deadline
    command = ("extend", run.terms.run.hex(), "--ledger", ledger.url)
    told = cli(*command, "--token-file", ledger.token_file).stdout
    assert told.startswith("Extended. ")
    assert abs(run.status.deadline - deadline - timedelta(days=2)) <= timedelta(seconds=1)


def test_a_run_whose_players_are_online_can_be_extended_too(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    seat = Seat(run, 0)
    assert extend(run, "10d").deadline - run.status.created > timedelta(days=10)
    seat.socket.close()


@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_restart_does_not_start_the_wait_for_cancel_afresh(asynchronous, trio, tmp_path):
    wait = {"round_timeout": SHORT_ROUND, "join_timeout": SHORT_ROUND}
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, protocol="seeded", asynchronous=asynchronous, **wait)
        (seat,) = seated(run, (0, 1, 2))
        play_round(seat)
        seat.socket.close()
        time.sleep(1.3 * SHORT_ROUND)
        ledger.kill()
        ledger.start()
        assert operator.cancel(str(run.invitation), token=ledger.token).state == "closed"


def test_a_pause_that_has_ended_does_not_count_after_a_restart(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, protocol="seeded", join_timeout=SHORT_ROUND)
        first, others = seated(run, (0,), (1, 2))
        play_round(first, others)
        first.socket.close(), others.socket.close()
        time.sleep(1.3 * SHORT_ROUND)
        # While the disk is slow to forget the pause, the opening stays unseen.
        with ledger.stalled_disk():
            first.connect()
            first.post()
            time.sleep(0.5)
            assert "p1" in run.status.waiting_for
        until(lambda: "p1" not in run.status.waiting_for)
        ledger.kill()
        ledger.start()
        with pytest.raises(BadInput, match="a way to choose the draw"):
            operator.cancel(str(run.invitation), token=ledger.token)


def test_a_full_temporary_folder_is_named_to_the_custodian(tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = Closed(ledger).play()
        attestation, pid = run.attestation(PAIRS * 4000), ledger.process.pid
        before = resource.prlimit(pid, resource.RLIMIT_FSIZE)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (len(attestation) // 2, before[1]))
        with pytest.raises(ConnectionLost, match=r"temporary folder.*TMPDIR"):
            ledger.rest.attest(run.id, [attestation])
        resource.prlimit(pid, resource.RLIMIT_FSIZE, before)
        ledger.rest.attest(run.id, [attestation])
        assert run.status.attested
    assert "Traceback" not in ledger.log.read_text()

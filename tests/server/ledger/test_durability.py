"""The ledger is killed, stopped and frozen, and loses its database."""

import json
import resource
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.network import PATIENCE, SHORT_ROUND, LedgerService, NetworkRun, until
from tests.support.raw import call
from tests.support.seat import play_out, play_round, posters, refusal_on, seated


def test_killing_the_ledger_loses_no_block_and_players_reconnect(database, trio, tmp_path):
    with LedgerService(tmp_path, "--db", database) as ledger, ThreadPoolExecutor() as threads:
        run = NetworkRun(ledger, trio, samples=300, batch=1)
        playing = threads.submit(run.play, run.party(0), run.party(1, 2))
        seen = []
        for height in (20, 60):
            until(lambda height=height: run.status.round > height)
            seen.append(run.transcript)
            ledger.kill()
            ledger.start()
        playing.result(PATIENCE)
        assert all(run.transcript.startswith(earlier) for earlier in seen)
        assert len(seen[0]) < len(run.transcript)
        run.assert_nobody_charged()


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM])
def test_the_open_round_gets_a_fresh_deadline(stop, trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, samples=1, round_timeout=SHORT_ROUND)
        (seat,) = seated(run, (0, 1, 2))
        play_round(seat)
        ledger.process.send_signal(stop)
        assert ledger.process.wait() == (0 if stop == signal.SIGTERM else -stop)
        time.sleep(SHORT_ROUND)
        ledger.start()
        seat.connect()
        play_out(seat)
        run.assert_nobody_charged()
        events = [json.loads(line)["event"] for line in ledger.log.read_text().splitlines()]
        assert events[:3] == ["operator token made", "run created", "run resumed"]
        assert ledger.token not in ledger.log.read_text()


def test_stopping_during_a_request_logs_no_traceback(tmp_path):
    with LedgerService(tmp_path) as ledger:
        head = (
            f"POST /v1/runs HTTP/1.1\r\nHost: ledger\r\nAuthorization: Bearer {ledger.token}\r\n"
            "Content-Length: 9\r\nExpect: 100-continue\r\n\r\n"
        )
        with call(ledger, head) as unfinished:
            assert b" 100 " in unfinished.recv(1 << 16)
            ledger.process.terminate()
            assert ledger.process.wait(PATIENCE) == 0
    assert "Traceback" not in ledger.log.read_text()


def test_entries_sent_in_time_count_though_the_ledger_froze(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, samples=1, round_timeout=SHORT_ROUND)
        (seat,) = seated(run, (0, 1, 2))
        ledger.process.send_signal(signal.SIGSTOP)
        seat.post()
        time.sleep(1.2 * SHORT_ROUND)
        ledger.process.send_signal(signal.SIGCONT)
        assert posters(seat.next_block()) == [0, 1, 2]


def assert_halts(run, seat):
    """Nothing is announced that was not stored, and everyone is told."""
    height = seat.party.machine.height
    seat.post()
    refusal = refusal_on(seat.socket)
    assert (refusal.retry, "database" in refusal.reason) == (True, True)
    assert (run.status.state, run.status.round) == ("halted", height)
    assert run.ledger.get("/healthz").status_code == 503
    assert "Traceback" not in run.ledger.log.read_text()


def assert_goes_on_after_restart(run, seat):
    run.ledger.kill()
    run.ledger.start()
    seat.connect()
    play_out(seat)
    run.assert_nobody_charged()


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_full_disk_halts_the_run_until_there_is_room(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, samples=3, batch=1)
        (seat,) = seated(run, (0, 1, 2))
        play_round(seat)
        full = (tmp_path / "ledger.db-wal").stat().st_size
        resource.prlimit(ledger.process.pid, resource.RLIMIT_FSIZE, (full, full))
        assert_halts(run, seat)
        assert_goes_on_after_restart(run, seat)


def test_a_deleted_database_halts_the_run(trio, tmp_path):
    with LedgerService(tmp_path) as ledger:
        run = NetworkRun(ledger, trio, samples=3, batch=1)
        (seat,) = seated(run, (0, 1, 2))
        (tmp_path / "ledger.db").unlink()
        assert_halts(run, seat)


def test_a_ledger_that_lost_postgres_cannot_write_beside_its_successor(postgres, trio, tmp_path):
    database = postgres.new_database()
    with LedgerService(tmp_path, "--db", database) as old:
        run = NetworkRun(old, trio, samples=3, batch=1)
        (seat,) = seated(run, (0, 1, 2))
        postgres.execute(
            database,
            """SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
               WHERE datname = current_database() AND pid != pg_backend_pid()""",
        )
        with LedgerService(tmp_path, "--db", database) as successor:
            assert_halts(run, seat)
            assert successor.rest.status(run.terms.run).round == 1
        assert_goes_on_after_restart(run, seat)

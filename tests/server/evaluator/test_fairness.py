"""Nobody can starve a real evaluator, and it works only for those who ask."""

import itertools
import json
import select
import time
from contextlib import ExitStack

import psutil
import pytest

from fairdraw import load_game
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_server.evaluator.work.arrivals import MAX_ARRIVING
from fairdraw_server.evaluator.work.uploads import MAX_UPLOADS
from tests.support.memory import MemoryRun
from tests.support.network import PATIENCE, EvaluatorService, NetworkRun, until
from tests.support.raw import call, read_until_dropped
from tests.support.seat import play_out, play_round, seated

BATCHES = "fairdraw_verified_batches_total"


def upload_head(size):
    return f"POST /v1/verify HTTP/1.1\r\nHost: x\r\nContent-Length: {size}\r\n\r\n"


def uploading(evaluator, run):
    return call(evaluator, upload_head(len(run.transcript)) + run.transcript.decode())


def asking(evaluator, run):
    return call(evaluator, f"GET {run.invitation.path}/allocation HTTP/1.1\r\nHost: x\r\n\r\n")


def cpu_seconds(service):
    return sum(psutil.Process(service.process.pid).cpu_times()[:2])


def until_busy(service):
    before = cpu_seconds(service)
    until(lambda: cpu_seconds(service) > before + 0.5)


def is_idle(service):
    before = cpu_seconds(service)
    time.sleep(0.5)
    return cpu_seconds(service) < before + 0.02


def assert_a_small_upload_is_served(evaluator, trio):
    small = MemoryRun(trio, samples=5).finish()
    answer = evaluator.request("POST", "/v1/verify", content=small.transcript)
    assert answer.json() == small.report().model_dump(mode="json")


def long_run(trio):
    return MemoryRun(trio, protocol="seeded", samples=66_000_000).finish()


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def test_large_uploads_make_room_for_a_small_one_and_stop_with_their_senders(evaluator, trio):
    with ExitStack() as stack:
        large = long_run(trio)
        senders = [stack.enter_context(uploading(evaluator, large)) for _ in range(MAX_UPLOADS)]
        until_busy(evaluator)
        assert_a_small_upload_is_served(evaluator, trio)
        (answered,) = select.select(senders, [], [], PATIENCE)[0]
        assert b" 429 " in answered.recv(100)
    until(lambda: is_idle(evaluator))


def test_a_game_of_many_edges_stops_within_one_chunk_of_samples(evaluator, trio):
    edges = [(edge, 1) for edge in itertools.combinations(range(18), 6)]
    game = Synergy([f"p{number}" for number in range(18)], edges)
    with uploading(evaluator, MemoryRun(game, protocol="seeded", samples=10**7).finish()):
        for _ in range(3):
            until_busy(evaluator)
        assert_a_small_upload_is_served(evaluator, trio)
    hung_up = cpu_seconds(evaluator)
    until(lambda: is_idle(evaluator))
    assert cpu_seconds(evaluator) < hung_up + 1


def test_senders_of_nothing_keep_nobody_out(evaluator, trio, stack):
    first = stack.enter_context(call(evaluator, upload_head(100)))
    assert_a_small_upload_is_served(evaluator, trio)
    for _ in range(MAX_ARRIVING):
        stack.enter_context(call(evaluator, upload_head(100)))
    assert_a_small_upload_is_served(evaluator, trio)
    assert b" 408 " in first.recv(100)


def test_huge_runs_delay_no_other_and_rest_once_nobody_waits(ledger, evaluator, trio):
    with ExitStack() as stack:
        for _ in range(2):
            huge = NetworkRun(ledger, trio, protocol="seeded", samples=10**9).play()
            stack.enter_context(asking(evaluator, huge))
        until_busy(evaluator)
        small = NetworkRun(ledger, trio, samples=5).play()
        assert evaluator.get(f"{small.invitation.path}/allocation").json()["samples"] == 5
    until(lambda: is_idle(evaluator))


def test_an_open_run_is_followed_only_if_it_is_asked_about(ledger, evaluator, trio):
    asked, ignored = (NetworkRun(ledger, trio, samples=4, batch=1) for _ in range(2))
    seats = [seated(run, range(3))[0] for run in (asked, ignored)]
    before = evaluator.metric(BATCHES)

    def followed():
        assert evaluator.get(asked.invitation.path).json()["state"] == "running"
        return evaluator.metric(BATCHES) - before

    for batches in (1, 2, 3):
        for seat in seats * 2:
            play_round(seat)
        until(lambda batches=batches: followed() == batches)
    assert evaluator.get(f"{asked.invitation.path}/allocation").status_code == 409
    for seat in seats:
        play_out(seat)
    report = evaluator.get(f"{asked.invitation.path}/allocation").json()
    assert report == asked.report().model_dump(mode="json")
    assert evaluator.metric(BATCHES) == before + 4


def test_a_games_code_runs_only_while_a_request_waits(ledger, tmp_path, monkeypatch, stack):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "game.json").write_text(
        json.dumps({"kind": "python", "players": [*"abcdefghijkl"]})
    )
    (tmp_path / "slow.py").write_text(
        "import time\n"
        "def worth(coalition):\n"
        "    with open('calls', 'a') as log:\n"
        "        log.write('.')\n"
        "    time.sleep(0.1)\n"
        "    return len(coalition)\n"
    )
    game, calls = load_game("game.json", utility="slow.py:worth"), tmp_path / "calls"
    run = NetworkRun(ledger, game, samples=20_000, gamma=1, protocol="seeded")
    service = EvaluatorService(tmp_path, ledger, "--utility", "slow.py:worth")
    evaluator = stack.enter_context(service)
    calls.write_text("")

    def makes_no_calls():
        before = calls.read_text()
        time.sleep(1)
        return calls.read_text() == before

    assert evaluator.get(f"{run.invitation.path}/allocation").status_code == 409
    run.play()
    assert evaluator.get(run.invitation.path).json()["state"] == "closed"
    assert makes_no_calls()
    assert not calls.read_text()
    with asking(evaluator, run):
        until(lambda: len(calls.read_text()) > 3)
    until(makes_no_calls)


def test_a_busy_evaluator_stops_cleanly_and_tells_its_callers(ledger, trio, tmp_path, stack):
    evaluator = stack.enter_context(EvaluatorService(tmp_path, ledger))
    huge = NetworkRun(ledger, trio, protocol="seeded", samples=10**9).play()
    callers = [
        stack.enter_context(call(evaluator, upload_head(100))),
        stack.enter_context(uploading(evaluator, long_run(trio))),
        stack.enter_context(asking(evaluator, huge)),
    ]
    until_busy(evaluator)
    evaluator.process.terminate()
    assert evaluator.process.wait(PATIENCE) == 0
    assert all(b"the evaluator is stopping" in read_until_dropped(caller) for caller in callers)
    assert "Traceback" not in evaluator.log.read_text()

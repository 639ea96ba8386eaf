import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from fairdraw import Attack
from fairdraw_server.evaluator.work.uploads import MAX_UPLOAD_BYTES
from tests.support.memory import MemoryRun, example
from tests.support.network import EvaluatorService, LedgerService, NetworkRun
from tests.support.raw import call, read_until_dropped
from tests.support.samples import orders_of

EVIDENCE = Path(__file__).parents[2] / "samples/format-1/evidence.json"


def error_of(answer):
    return answer.status_code, answer.json()["error"]["code"]


@pytest.mark.parametrize(
    "options",
    [
        {"protocol": "naive", "batch": 7},
        {"protocol": "naive", "batch": 7, "punish": "perpetual"},
        {"protocol": "seq", "batch": 7},
        {"protocol": "seeded"},
    ],
    ids=str,
)
def test_allocation_and_paged_samples_are_those_of_the_transcript(options, ledger, evaluator, trio):
    attack = Attack("random-abort", victim="p1", budget=6)
    run = NetworkRun(ledger, trio, attack, samples=40, **options).play()
    path, report = run.invitation.path, run.report()
    assert evaluator.get(f"{path}/allocation").json() == report.model_dump(mode="json")
    assert evaluator.get(f"{path}/transcript").content == run.transcript
    samples, start = [], 0
    while start is not None:
        page = evaluator.get(f"{path}/samples", start=start, limit=9).json()
        samples, start = samples + page["samples"], page["next"]
    assert [sample["order"] for sample in samples] == [
        [run.terms.names[player] for player in order] for order in orders_of(run)
    ]
    assert sum(bool(sample["violators"]) for sample in samples) == report.violated_samples
    history = evaluator.get(f"{path}/history").json()
    shares = [report.player(name).share for name in history["players"]]
    assert history["convergence"][-1] == {"samples": 40, "shares": pytest.approx(shares)}
    assert sum(map(sum, history["withheld"].values())) == report.violations
    for sample in samples[5::17]:
        steps = evaluator.get(f"{path}/samples/{sample['index']}/steps").json()["steps"]
        assert steps[-1]["order"] == sample["order"]
    assert error_of(evaluator.get(f"{path}/samples/40/steps")) == (404, "not-found")


def test_any_sample_is_found_among_more_batches_than_bookmarks(ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=1100, batch=1).play()
    orders = orders_of(run)
    for start in (0, 511, 1024, 1099):
        page = evaluator.get(f"{run.invitation.path}/samples", start=start, limit=1).json()
        assert page["samples"][0]["order"] == [run.terms.names[player] for player in orders[start]]


def test_steps_show_the_order_that_a_rushing_attack_refused(ledger, evaluator):
    run = NetworkRun(
        ledger, example("pair-8.json"), Attack("shift", victim="p1"), samples=30
    ).play()
    path = run.invitation.path
    sample = evaluator.get(f"{path}/history").json()["violated"][0]
    (step,) = evaluator.get(f"{path}/samples/{sample}/steps").json()["steps"]
    assert step["order"][0] == "p1" != step["would_have"][0]
    assert step["moves"][0]["conduct"] == "opened"
    assert "withheld" in {move["conduct"] for move in step["moves"]}


def test_a_run_that_is_open_or_unknown_has_no_allocation(ledger, evaluator, trio):
    path = NetworkRun(ledger, trio, samples=1).invitation.path
    assert evaluator.get(path).json()["state"] == "joining"
    assert error_of(evaluator.get(f"{path}/allocation")) == (409, "not-closed")
    assert error_of(evaluator.get(f"/v1/runs/{'0' * 64}/allocation")) == (404, "not-found")
    assert error_of(evaluator.get("/v1/runs/..%2Fledger/allocation")) == (404, "not-found")
    assert error_of(evaluator.get("/v1/runs/abc/allocation")) == (422, "bad-input")


def test_uploads(evaluator, trio):
    def upload(content, **query):
        return evaluator.request("POST", "/v1/verify", content=content, params=query)

    run = MemoryRun(trio, samples=5, batch=2).finish()
    assert upload(run.transcript).json() == run.report().model_dump(mode="json")
    assert upload(run.transcript, run=run.terms.run.hex()).status_code == 200
    assert error_of(upload(run.transcript, run="0" * 64)) == (422, "invalid-transcript")
    dropped = upload(b"\n".join(run.lines[:3] + run.lines[4:]))
    assert dropped.json()["error"]["message"].startswith("block 2:")
    assert error_of(upload(EVIDENCE.read_bytes())) == (422, "ledger-convicted")
    # A URL is not fetched: the evaluator talks to its own ledger alone.
    assert error_of(upload(f"{evaluator.url}/healthz")) == (422, "invalid-transcript")
    endless = MemoryRun(trio, protocol="seeded", samples=10**9).finish()
    assert error_of(upload(endless.transcript)) == (413, "too-large")
    head = f"POST /v1/verify HTTP/1.1\r\nHost: x\r\nContent-Length: {MAX_UPLOAD_BYTES + 1}\r\n"
    with call(evaluator, head + "Connection: close\r\n\r\n") as connection:
        assert b'"code":"too-large"' in read_until_dropped(connection)


def test_the_evaluator_trusts_nothing_that_its_ledger_serves(trio, tmp_path):
    with LedgerService(tmp_path) as ledger, EvaluatorService(tmp_path, ledger) as evaluator:
        seen, unseen = (NetworkRun(ledger, trio, samples=2, batch=1).play() for _ in "12")
        assert evaluator.get(f"{seen.invitation.path}/samples").status_code == 200
        ledger.kill()
        assert error_of(evaluator.get("/healthz")) == (503, "unavailable")
        assert error_of(evaluator.get("/v1/runs")) == (503, "unavailable")
        with closing(sqlite3.connect(tmp_path / "ledger.db")) as database, database:
            database.execute("UPDATE lines SET run = -run WHERE position = 3")
            database.execute("UPDATE lines SET run = 3 + run WHERE position = 3")
        ledger.start()
        assert error_of(evaluator.get(f"{seen.invitation.path}/samples")) == (502, "ledger-fault")
        answer = evaluator.get(f"{unseen.invitation.path}/allocation")
        assert error_of(answer) == (422, "invalid-transcript")

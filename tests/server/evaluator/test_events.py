"""A run can be watched while it is open, over real sockets: by pages, a stream, or `log`."""

import json
import time
from contextlib import contextmanager

import httpx

from fairdraw import Attack
from fairdraw_common.api.passes import issue_pass
from tests.support.memory import example
from tests.support.network import PATIENCE, NetworkRun, cli, started, until
from tests.support.raw import call
from tests.support.seat import play_out, play_round, seated


@contextmanager
def listening(evaluator, run, **headers):
    """The stream's events, each as its id and its data."""

    def events(lines):
        fields = {}
        for line in lines:
            name, _, value = line.partition(": ")
            fields[name] = value
            if not line and "data" in fields:
                yield fields.get("id"), json.loads(fields["data"])
                fields = {}

    url = f"{evaluator.url}{run.invitation.path}/events"
    headers |= {"accept": "text/event-stream"}
    with httpx.stream("GET", url, headers=headers, timeout=PATIENCE, trust_env=False) as answer:
        answer.events = events(answer.iter_lines())
        yield answer


def paged(evaluator, run, limit, token=None):
    events, start = [], 0
    while start is not None:
        page = evaluator.get(
            f"{run.invitation.path}/events", token, start=start, limit=limit
        ).json()
        events, start = events + page["events"], page["next"]
    return events


def test_pages_the_stream_and_the_command_tell_one_story(ledger, evaluator):
    attack = Attack("shift", victim="p1", budget=4)
    run = NetworkRun(ledger, example("pair-8.json"), attack, samples=30, batch=5)
    with (
        listening(evaluator, run) as stream,
        started("log", run.invitation, "--follow", "--json") as follower,
        # It asks for the same stream, and never reads.
        call(
            evaluator,
            f"GET {run.invitation.path}/events HTTP/1.1\r\nHost: x\r\n"
            "Accept: text/event-stream\r\n\r\n",
        ),
    ):
        run.play()
        ids, streamed = zip(*stream.events, strict=True)
        printed = follower.communicate(timeout=PATIENCE)[0]
    assert ids == tuple(map(str, range(14)))
    assert list(streamed) == paged(evaluator, run, 3) == list(map(json.loads, printed.splitlines()))
    assert sum(one["count"] for event in streamed for one in event["withholdings"]) == 4

    with listening(evaluator, run, **{"last-event-id": "11"}) as stream:
        assert [event["round"] for _, event in stream.events] == [12, 13]
    with listening(evaluator, run, **{"last-event-id": "13"}) as stream:
        assert stream.status_code == 204

    first = next(one for event in streamed for one in event["withholdings"])
    assert f"{first['player']}" in cli("log", run.invitation).stdout.partition(" withheld in")[0]
    whole = cli("log", run.invitation, "--sample", first["sample"] + 1).stdout
    steps = evaluator.get(f"{run.invitation.path}/samples/{first['sample']}/steps").json()
    assert f"is the order {', '.join(steps['outcome']['order'])}." in whole
    for move in steps["steps"][0]["moves"]:
        assert f"hashed     {move['preimage']}\n" in whole


def test_an_open_run_gives_what_is_sealed_so_far(ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=5, batch=2)
    path = run.invitation.path
    assert evaluator.get(f"{path}/events").json() == {"events": [], "total": 0, "next": 0}
    assert evaluator.get(f"{path}/samples").json()["total"] == 0
    players = seated(run, [0, 1, 2])
    for _ in range(3):
        play_round(*players)
    page = evaluator.get(f"{path}/events").json()
    assert [event["kind"] for event in page["events"]] == ["start", "commit", "open", "commit"]
    assert page["next"] == 4
    assert evaluator.get(f"{path}/samples").json()["total"] == 2
    steps = evaluator.get(f"{path}/samples/1/steps").json()
    assert (len(steps["outcome"]["order"]), steps["victim"]) == (3, None)
    assert "2 samples so far" in evaluator.get(f"{path}/samples/2/steps").text
    done = cli("log", run.invitation)
    assert (len(done.stdout.splitlines()), "--follow" in done.stderr) == (4, True)


def test_a_private_run_stays_private_once_it_has_been_watched(ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=1, private=True).play()
    assert len(paged(evaluator, run, 100, ledger.token)) == 4
    for route in ("events", "samples", "samples/0/steps"):
        assert evaluator.get(f"{run.invitation.path}/{route}").status_code == 404
    with listening(evaluator, run) as stream:
        assert stream.status_code == 404
    assert not cli("log", run.invitation, status=2).stdout
    assert "close" in cli("log", run.invitation, "--token-file", ledger.token_file).stdout


def test_a_pass_that_expires_ends_no_other_stream(ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=2, batch=1, private=True)
    players, path = seated(run, [0, 1, 2]), run.invitation.path
    with listening(evaluator, run, authorization=f"Bearer {ledger.token}") as stream:
        assert next(stream.events)[1]["kind"] == "start"
        fleeting = issue_pass(run.keys[0], run.terms.run, int(time.time()) + 1)
        until(lambda: evaluator.get(f"{path}/events", fleeting).status_code == 404)
        play_out(*players)
        assert [event["round"] for _, event in stream.events] == [1, 2, 3, 4, 5]

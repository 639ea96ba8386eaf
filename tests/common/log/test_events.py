"""Events and steps say what the verifier finds, and show the bytes that were hashed."""

from hashlib import sha256

import pytest

from fairdraw import Attack
from fairdraw.roles.reader import TranscriptReader
from fairdraw_common.errors import BadInput, InvalidTranscript
from tests.support.memory import MemoryRun, example

TERMS = [
    {"protocol": "naive", "batch": 7},
    {"protocol": "naive", "batch": 7, "punish": "perpetual"},
    {"protocol": "seq", "batch": 7},
    {"protocol": "seeded"},
]


def reader_of(run):
    return TranscriptReader(run.transcript.splitlines(), run.terms.run)


def attacked(game, adversary="greedy", *, silent=False, **terms):
    attack = Attack(adversary, victim="p1", budget=6, silent=silent)
    return MemoryRun(game, attack, samples=40, **terms).finish()


@pytest.mark.parametrize("terms", TERMS, ids=str)
def test_events_add_up_to_the_report(terms):
    run = attacked(example("pair-8.json"), **terms)
    report, events = run.report(), list(reader_of(run).events())
    assert [event.round for event in events] == list(range(report.rounds + 2))
    assert report.violations
    for number, name in enumerate(events[0].players):
        own = [one for event in events for one in event.withholdings if one.player == name]
        assert sum(one.count for one in own) == report.player(name).withheld
        assert all((name in e.withheld) == (e.conduct[number] == "w") for e in events)
    assert events[0].fair == (1, 1, 0, 0, 0, 0, 0, 0)
    assert events[-1].text.startswith("the draw is over, with 40 samples")
    if terms["protocol"] != "seeded":
        shares = [report.player(name).share for name in events[0].players]
        assert events[-1].shares == pytest.approx(shares, rel=1e-5)


def test_the_words_of_a_quiet_run(trio):
    run = MemoryRun(trio, samples=21, batch=20).finish()
    assert [event.text for event in reader_of(run).events()] == [
        "3 players (p1, p2, p3); protocol naive, rule fixed",
        "3 of 3 committed to samples 1 to 20",
        "3 of 3 opened samples 1 to 20",
        "3 of 3 committed to sample 21",
        "3 of 3 opened sample 21",
        "the draw is over, with 21 samples and 0 withholdings",
    ]


@pytest.mark.parametrize("terms", TERMS, ids=str)
def test_each_commitment_is_the_hash_of_what_is_shown(terms):
    run = attacked(example("pair-8.json"), **terms)
    first = next(one for event in reader_of(run).events() for one in event.withholdings)
    moves = [move for step in reader_of(run).steps_of(first.sample) for move in step.moves]
    assert {move.why for move in moves} == {None, "wrong hash"}
    for move in moves:
        assert sha256(bytes.fromhex(move.preimage)).hexdigest() == move.commitment
        assert move.preimage.endswith(bytes(move.value).hex() + move.nonce)
        assert (move.why is None) == (move.conduct == "opened")


@pytest.mark.parametrize(
    ("adversary", "silent", "why"),
    [
        ("shift", True, "no entry"),
        ("shift", False, "wrong hash"),
        ("garbage", False, "malformed value"),
    ],
)
def test_each_way_of_not_opening_is_named(adversary, silent, why):
    run = attacked(example("pair-8.json"), adversary, silent=silent, batch=1)
    found = [one for event in reader_of(run).events() for one in event.withholdings]
    one = next(one for one in found if one.why == why)
    (step,) = reader_of(run).steps_of(one.sample)
    (move,) = (move for move in step.moves if move.player == one.player)
    assert (move.conduct, move.why, move.preimage is None) == ("withheld", why, silent)


def test_nothing_is_told_of_a_block_that_does_not_verify(trio):
    lines = MemoryRun(trio, samples=3, batch=1).finish().transcript.splitlines()
    events = TranscriptReader(lines[:4] + lines[5:], None).events()
    assert [next(events).round for _ in range(3)] == [0, 1, 2]
    with pytest.raises(InvalidTranscript, match="block 3"):
        next(events)
    with pytest.raises(BadInput, match="the run has 1 so far"):
        TranscriptReader(lines[:5], None).steps_of(1)

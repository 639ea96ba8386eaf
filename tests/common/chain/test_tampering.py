"""Any change to a transcript makes verification fail, and the message names the block."""

import base64
import copy
import itertools
import json

import pytest

from fairdraw_common.chain.blocks import sign_block, sign_entry
from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.games.kinds.table import Table
from tests.support.memory import MemoryRun, verify

GAME = Table("abc", [0, 1, 1, 3, 1, 3, 3, 7])


@pytest.fixture(scope="module", params=["naive", "seq", "seeded"])
def run(request):
    return MemoryRun(GAME, protocol=request.param, samples=2, pot="10").finish()


def refusal(lines, run=None):
    with pytest.raises(InvalidTranscript) as caught:
        verify([b"\n".join(lines)], run=run)
    return str(caught.value)


def place(line):
    return f"block {line - 1}:" if line else "line 1 (the terms, before block 0):"


def changes(value):
    """Copies with one field changed or dropped, or one item dropped or repeated."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            shorter = copy.copy(value)
            del shorter[key]
            yield shorter
            for changed in changes(value[key]):
                other = copy.copy(value)
                other[key] = changed
                yield other
        if value and isinstance(value, list):
            yield [*value, value[-1]]
    elif isinstance(value, bool):
        yield not value
    elif not isinstance(value, str):
        yield 1 if value is None else value + 1
    elif len(value) >= 24:
        yield ("1" if value[0] == "0" else "0") + value[1:]
    else:
        yield "close" if value in ("start", "commit", "open") else value + "1"


def test_dropping_any_line(run):
    for line in range(len(run.lines)):
        assert refusal(run.lines[:line] + run.lines[line + 1 :]).startswith(place(line))


def test_repeating_any_line(run):
    for line in range(len(run.lines)):
        assert refusal(run.lines[: line + 1] + run.lines[line:]).startswith(place(line + 1))


def test_swapping_any_two_lines(run):
    for first, second in itertools.combinations(range(len(run.lines)), 2):
        lines = list(run.lines)
        lines[first], lines[second] = lines[second], lines[first]
        assert refusal(lines).startswith(place(first))


def test_truncating_anywhere(run):
    for line in range(len(run.lines)):
        assert refusal(run.lines[:line]).startswith(place(line))
        assert refusal([*run.lines[:line], run.lines[line][:-9]]).startswith(place(line))


def test_changing_any_field(run):
    for line, original in enumerate(run.lines):
        for changed in changes(json.loads(original)):
            lines = [*run.lines[:line], json.dumps(changed).encode(), *run.lines[line + 1 :]]
            assert refusal(lines, run.terms.run).startswith(place(line))
            if line == 0:
                assert refusal(lines).startswith((place(0), place(1)))


def test_colluders_key_under_the_victims_name_fails_once_the_run_is_pinned():
    agreed, forged = (MemoryRun(GAME, samples=2, seed=seed).finish() for seed in (0, 1))
    assert verify([forged.transcript]).status == "complete"
    assert f"not of {agreed.terms.run.hex()}" in refusal(forged.lines, agreed.terms.run)


def signed(run, player, payload, *, height=None, previous=None, key=None):
    height = run.machine.height if height is None else height
    key = run.keys[player if key is None else key]
    return sign_entry(key, run.terms, height, previous or run.chain.head, player, payload)


@pytest.mark.parametrize(
    ("kind", "entries", "cause"),
    [
        ("commit", lambda run: [], "its kind is 'commit' where 'open' was due"),
        ("close", lambda run: [signed(run, 0, bytes(19))], "a closing block holds no entries"),
        ("open", lambda run: [signed(run, 0, bytes(19))] * 2, "repeated or out of roster order"),
        ("open", lambda run: [signed(run, p, bytes(19)) for p in (1, 0)], "out of roster order"),
        ("open", lambda run: [signed(run, 2, bytes(19))], "player 2 is not due"),
        ("open", lambda run: [signed(run, 999, bytes(19), key=0)], "player 999 is not due"),
        ("open", lambda run: [signed(run, 0, bytes(18))], "18 bytes where 19 were due"),
        ("open", lambda run: [signed(run, 0, bytes(19), key=1)], "that player's signature"),
        ("open", lambda run: [signed(run, 0, bytes(19), height=4)], "that player's signature"),
        ("open", lambda run: [signed(run, 0, bytes(19), previous=bytes(32))], "player's signature"),
    ],
)
def test_blocks_that_the_ledger_did_sign(kind, entries, cause):
    run = MemoryRun(GAME, samples=1)
    run.step()
    run.step(lambda run, entries: entries.pop(2))
    block, _ = sign_block(run.ledger_key, run.terms, 2, kind, run.chain.head, entries(run))
    message = refusal([*run.lines, block.encode()])
    assert message.startswith("block 2:")
    assert cause in message


def test_a_ledger_that_rewrites_an_earlier_block():
    run, fork = MemoryRun(GAME, samples=1).finish(), MemoryRun(GAME, samples=1)
    fork.step()
    fork.step(lambda run, entries: entries.pop(2))
    assert "block 2: it does not follow" in refusal(fork.lines + run.lines[3:])


def test_a_ledger_that_draws_more_samples_than_the_rule_allows():
    run = MemoryRun(GAME, samples=1)
    while run.machine.phase != "close":
        run.step()
    assert "where 'close' was due" in refusal([*run.lines, run.sign({}, "commit").encode()])


def test_another_spelling_of_the_same_bytes(run):
    block = json.loads(run.lines[1])
    raw = base64.urlsafe_b64decode(block["signature"])
    assert run.lines[1].count(b"==") == 1
    for spelling in (block["signature"].rstrip("="), raw.hex()):
        line = json.dumps(block | {"signature": spelling}).encode()
        assert refusal([run.lines[0], line, *run.lines[2:]]).startswith("block 0:")

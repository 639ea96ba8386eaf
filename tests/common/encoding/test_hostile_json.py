"""Untrusted bytes give an object or a typed error, in bounded memory."""

import json
import random
import tracemalloc

import pytest

from fairdraw_common.api.websocket import (
    Challenge,
    Hello,
    Post,
    Refusal,
    Welcome,
    decode_from_ledger,
    prove,
)
from fairdraw_common.chain.blocks import Block
from fairdraw_common.chain.evidence import Evidence
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, InvalidTranscript, Malformed
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.verifier import read_header
from tests.support.memory import MemoryRun, verify

RUN = MemoryRun(Synergy("abc", [({0, 1}, 1), ({2}, 2)]), samples=2, batch=2).finish()
HEADER, BLOCK = RUN.lines[0], RUN.lines[2]
POST = Post(round=1, entry=Block.decode(BLOCK).entries[0]).encode()
NASTY = [
    *(b"null", b"true", b"-1", b"0", b"1.0", b"1e999", b"NaN", b"9" * 19, b"9" * 5000),
    *(b'""', b'"0"', b'"1/0"', b'"\\ud800"', b'"\\u001b[2J"', b'"\xff"', b'"1e-30"', b"[]", b"{}"),
    *(b'"' + b"9" * 300 + b'"', b'"1/' + b"9" * 30 + b'"', b'"seeded"', b'"adaptive"', b"1000"),
    *(b"[" * 190 + b"]" * 190, b"[" * 5000),
]


@pytest.mark.parametrize(
    "height",
    [b"NaN", b"Infinity", b"1e999", b"1.0", b"1e0", b"true", b'"1"', b"-1", b"9" * 16, b"9" * 9999],
)
def test_an_integer_is_an_integer(height):
    with pytest.raises(Malformed):
        Block.decode(BLOCK.replace(b'"height":1', b'"height":' + height))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'"format":1', b'"format":true', "valid integer"),
        (b'"format":1', b'"format":4', "reads only formats 1 to 3"),
        (b'"format":1', b'"format":2', "are format 1, not 2"),
        (b'"private":false', b'"private":false,"label":"Fee"', "are format 2, not 1"),
        (b'"private":false', b'"private":false,"label":null', "one allowed spelling"),
        (b'"format":1,', b"", "missing"),
        (b'"format":1', b'"format":1,"format":1', "repeated"),
        (b'"format":1', b'"format":1,"extra":1', "extra: there is no such field"),
        (b'"format":1', b'"format":1,"\\u001b[2J\\n":1', r"\\x1b\[2J\\n"),
        (b'"kind":"synergy"', b'"kind":"table","kind":"synergy"', "repeated"),
        (b'"1/10"', b'"2/20"', "lowest terms"),
        (b'"1/10"', b'"0.1"', "lowest terms"),
        (b'"1/10"', b'"1/10\\n"', "lowest terms"),
        (b'"1/10"', b"0.1", "lowest terms"),
        (b'"private":false', b'"private":0', "valid boolean"),
        (b'"name":"a"', b'"name":"\\ud800"', "Invalid JSON"),
        (b'"name":"a"', b'"name":"a\\u202e"', "control character"),
        (b'"samples":2', b'"samples":9', "`max_samples` is below"),
        (b'"rule":"fixed"', b'"rule":"honest"', "samples, not 2"),
        (b'"kind":"synergy"', b'"kind":' + b"[" * 5000 + b"]" * 5000, "nested too deeply"),
    ],
)
def test_what_pydantic_would_let_through(old, new, cause):
    assert HEADER.count(old) == 1
    with pytest.raises(Malformed, match=cause):
        Header.decode(HEADER.replace(old, new))


def test_bytes_have_one_spelling():
    assert (
        Challenge.decode(b'{"type":"challenge","nonce":"%s8="}' % (b"_" * 42)).nonce == b"\xff" * 32
    )
    for nonce in (b"/" * 42 + b"8=", b"_" * 42 + b"8", b"_" * 42 + b"9=", b"_" * 42 + b"8=\\n"):
        with pytest.raises(Malformed):
            Challenge.decode(b'{"type":"challenge","nonce":"%s"}' % nonce)


def test_spacing_key_order_and_escapes_are_free():
    respelled = json.dumps(json.loads(BLOCK), indent=1, sort_keys=True).replace(
        "block", "\\u0062lock"
    )
    assert Block.decode(respelled.encode()) == Block.decode(BLOCK)


@pytest.mark.parametrize(
    "data",
    [b"[" * 10**5, b"NaN", b"1.5", b'{"a":1,"a":1}', b'"\\ud800"', b"9" * 9999, b"\xff", b""],
)
def test_what_json_would_let_through(data):
    with pytest.raises(Malformed):
        canonical.encode(canonical.decode(data))


@pytest.mark.parametrize("decode", [Block.decode, Post.decode, decode_from_ledger, Header.decode])
def test_a_flood_of_bad_values_is_refused_before_each_gets_an_error(decode):
    for flood in (
        b'{"type":"block","entries":[' + b"1," * 200_000 + b"1]}",
        b"{" + b",".join(b'"%d":1' % key for key in range(30_000)) + b"}",
        b'{"entries":[' + b",".join([b"[" * 150 + b"]" * 150] * 200) + b"]}",
    ):
        with pytest.raises(Malformed, match=r"more than [\d,]+ values"):
            decode(flood)


def test_counting_values_takes_little_memory_whatever_the_quotes():
    for flood in (b'"",' * 10**6, b'",' + b'\\",' * 10**6 + b'",' + b"," * 20_000):
        tracemalloc.start()
        assert canonical.has_more_values(flood, 16_000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 5 * len(flood)


def test_the_largest_honest_messages_are_not_floods():
    names = [f'{number}{",[{" * 60}"\\' for number in range(1000)]
    run = MemoryRun(Synergy(names, [({0, 1}, 1)]), protocol="seeded", samples=1)
    run.step()
    block = run.sign(run.collect())
    evidence = Evidence(terms=run.terms, blocks=(block, block))
    assert Evidence.decode(evidence.encode()).blocks == evidence.blocks
    table = MemoryRun(Table([f"p{n}" for n in range(15)], range(1 << 15)), samples=1)
    for line in (run.lines[0], table.lines[0]):
        assert Header.decode(line).encode() == line


def mutated(rng, line):
    if rng.random() < 0.3:
        at = rng.randrange(len(line))
        return line[:at] + rng.randbytes(rng.randrange(3)) + line[at + rng.randrange(3) :]
    holder, key = [json.loads(line)], 0
    root = holder
    while isinstance(node := holder[key], dict | list) and node and rng.random() < 0.93:
        holder, key = node, rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    holder[key] = "HOLE"
    return json.dumps(root[0]).encode().replace(b'"HOLE"', rng.choice(NASTY))


def test_fuzzed_messages():
    rng, challenge = random.Random(1), Challenge(nonce=bytes(32))
    hello = Hello(proofs=(prove(RUN.keys[0], RUN.terms, challenge),), height=0, live=True)
    others = (challenge, Welcome(height=3), Refusal(reason="no", retry=False))
    cases = [(Post.decode, POST), (Hello.decode, hello.encode()), (decode_from_ledger, BLOCK)]
    cases += [(decode_from_ledger, message.encode()) for message in others]
    accepted = 0
    for decode, line in cases * 400:
        data = mutated(rng, line)
        try:
            message = decode(data)
        except Malformed:
            continue
        accepted += 1
        assert json.loads(message.encode()) == json.loads(data)
    assert 0 < accepted < 1000


def test_fuzzed_transcripts_are_refused_or_mean_the_same():
    rng, report, refused = random.Random(2), RUN.report(), 0
    for _ in range(600):
        lines, line = list(RUN.lines), rng.choice([0, 0, 0, 1, 2, 3, 4])
        lines[line] = mutated(rng, lines[line])
        try:
            assert verify([b"\n".join(lines)]) == report
        except InvalidTranscript:
            refused += 1
    assert refused > 500


def test_fuzzed_games_under_a_matching_digest():
    rng, header, refused = random.Random(3), json.loads(HEADER), 0
    for _ in range(400):
        try:
            game = canonical.decode(mutated(rng, canonical.encode(header["game"])))
            terms = header["terms"] | {"game": canonical.digest(game)}
        except BadInput:
            continue
        try:
            _, read = read_header(canonical.encode(header | {"terms": terms, "game": game}))
            assert read.document() == game
        except InvalidTranscript:
            refused += 1
    assert refused > 100

"""The test vectors in docs/protocol.md are what the code computes."""

import re
from pathlib import Path

import numpy as np

from fairdraw_common.api.passes import issue_pass
from fairdraw_common.api.websocket import Challenge, Hello, Post, prove
from fairdraw_common.chain.blocks import sign_block, sign_entry
from fairdraw_common.chain.gate import Chain
from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.sampling.protocols.batch import BatchStart, PlainReveal
from fairdraw_common.sampling.protocols.seed import expand
from fairdraw_common.sampling.protocols.seeded import Seeded
from tests.support.memory import make_header

DOC = Path(__file__).parents[2] / "docs" / "protocol.md"


def computed():
    *keys, ledger = (SigningKey(bytes([byte]) * 32) for byte in (1, 2, 3, 4))
    game = Synergy(["Bo", "Åsa", "Al"], [({0, 1}, 3), ({0, 1, 2}, 6)])
    terms = make_header(game, keys, ledger.public, samples=1).terms
    found = {
        "game": canonical.encode(game.document()).decode(),
        "terms": canonical.encode(terms.model_dump(mode="json")).decode(),
        "run": terms.run.hex(),
    }
    chain = Chain(terms)

    def publish(payloads):
        height, head = chain.machine.height, chain.head
        entries = [sign_entry(keys[p], terms, height, head, p, payloads[p]) for p in payloads]
        block, digest = sign_block(ledger, terms, height, chain.machine.phase, head, entries)
        found[f"hash of block {height}"] = digest.hex()
        return block, chain.verify(block).finished

    found["block 0"] = publish({})[0].encode().decode()
    records = {
        player: bytes(value) + bytes([0xA0 + player]) * 16
        for player, value in enumerate([(1, 2, 0), (0, 2, 1), (2, 0, 1)])
    }
    commitments = {p: chain.machine.step.commitments(p, records[p]) for p in records}
    found |= {f"record of player {p}": records[p].hex() for p in records}
    found["commitment of player 2"] = commitments[2].hex()
    post = Post(round=1, entry=publish(commitments)[0].entries[2])
    found["entry message of player 2"] = post.encode().decode()
    found["sample"] = str(publish(records)[1].orders(0, 1)[0].tolist())
    publish({})

    seeded = Seeded().new_batch(BatchStart(terms.parameters, terms.run, 0, 1, np.zeros(3, bool)))
    committed = np.array([True, False, True])
    values = np.repeat(np.array([0xB0, 0, 0xB2], np.uint8), 32).reshape(3, 1, 32)
    seeded.settle(PlainReveal(committed, committed[:, None], values))
    found["seed"] = seeded.seed.hex()
    for number in (0, 1, 65_535, 65_536):
        order = expand(seeded.seed, 10, number, number + 1)[0]
        found[f"seeded sample {number}"] = str(order.tolist())

    proof = prove(keys[0], terms, Challenge(nonce=b"\xc0" * 32))
    found["hello"] = Hello(proofs=(proof,), height=0, live=False).encode().decode()
    found["pass"] = issue_pass(keys[0], terms.run, 2_000_000_000)
    return found


def test_the_documented_vectors_are_what_the_code_computes():
    section = DOC.read_text(encoding="utf-8").partition("\n## Test vectors")[2].split("```")[1]
    assert dict(re.findall(r"^([a-z][a-z0-9 ]*) = (.+)$", section, re.MULTILINE)) == computed()

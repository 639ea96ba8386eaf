"""docs/vectors.json is what fairdraw computes, what its player does, and what the pages say."""

import json
from fractions import Fraction

import pytest

from fairdraw.roles.roster import roster_of
from fairdraw_common.chain.blocks import Block, sign_entry
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, LedgerFault
from fairdraw_common.sampling.protocols import PROTOCOLS
from fairdraw_common.sampling.rules import RULES
from fairdraw_player.party import Party
from fairdraw_player.storage.journal import Sent
from fairdraw_player.storage.keyfile import load_key, public_line
from tests.independent import second_binding, second_verifier
from tests.support import vectors

PUBLISHED = json.loads(vectors.PATH.read_bytes())


def each(section):
    cases = PUBLISHED[section]
    return pytest.mark.parametrize("case", cases, ids=[case["name"] for case in cases])


def test_fairdraw_computes_the_published_vectors():
    assert json.loads(vectors.text()) == PUBLISHED


def test_every_protocol_and_rule_has_a_run():
    used = [case["header"]["terms"]["parameters"] for case in PUBLISHED["runs"]]
    assert {terms["rule"] for terms in used} == set(RULES)
    assert {terms["protocol"] for terms in used} == set(PROTOCOLS)


@each("runs")
def test_the_second_verifier_finds_what_is_published(case):
    transcript = "\n".join(map(json.dumps, [case["header"], *case["blocks"]]))
    terms, run = case["header"]["terms"], bytes.fromhex(case["run"])
    if terms["format"] == 3:
        found = second_binding.verify(transcript, run, case.get("outcomes"))
        assert found.get("clean") == case["clean"]
        assert found.get("seed", b"").hex() == (case["seed"] or "")
    else:
        found = second_verifier.verify(transcript, run)
    for key in ("status", "orders", "evaluations"):
        assert found.get(key) == case.get(key)
    assert list(found["shares"].values()) == [share and Fraction(share) for share in case["shares"]]
    if "margins" in found:
        covered = [name for name, margin in found["margins"].items() if margin is not None]
        assert covered == case["covered"]


def follow(case, blocks):
    """Player 0 after these blocks, having committed to the published records."""
    terms = Header.decode(json.dumps(case["header"]).encode()).terms
    key = SigningKey(bytes.fromhex(PUBLISHED["keys"]["players"][0]))
    party = Party(terms, [key])
    for document in blocks:
        height, machine = party.machine.height, party.machine
        if records := bytes.fromhex(case["records"].get(str(height), {}).get("0", "")):
            payload = machine.step.commitments(0, records)
            entry = sign_entry(key, terms, height, party.chain.head, 0, payload)
            party.journal.keep_sent(height, {0: Sent(entry, records)})
        elif machine.phase == "open":
            party.posts()
        line = json.dumps(document).encode()
        party.receive(Block.decode(line), line)
    return party


@each("runs")
def test_a_player_follows_each_run_to_its_close(case):
    party = follow(case, case["blocks"])
    assert party.done
    assert party.chain.head.hex() == case["hashes"][-1]


@each("halts")
def test_a_player_halts_at_the_last_block_and_no_sooner(case):
    follow(case, case["blocks"][:-1])
    with pytest.raises((LedgerFault, BadInput)):
        follow(case, case["blocks"])
    if case["step"]:
        transcript = "\n".join(map(json.dumps, [case["header"], *case["blocks"]]))
        with pytest.raises(second_verifier.Invalid, match=str(case["step"])):
            second_binding.verify(transcript, bytes.fromhex(case["run"]))


@each("sealed_values")
def test_the_second_verifier_reads_sealed_values_as_published(case):
    value = bytes(32) + bytes.fromhex(case["packed"])
    assert second_binding.predictions_in(value, case["sealed"]) == case["answers"]


@pytest.mark.parametrize("case", PUBLISHED["keys"]["files"], ids=lambda case: case["name"])
def test_a_key_file_gives_its_roster_line(case, tmp_path):
    (tmp_path / "key").touch(0o600)
    (tmp_path / "key").write_text(case["key_file"])
    key = load_key(tmp_path / "key").public
    assert public_line(key, case["name"]) == case["roster_line"]
    assert roster_of([case["roster_line"]], [case["name"]]) == {case["name"]: key}

"""Weak keys, and the two things that a key signs outside a block."""

import hashlib
import json

import pytest

from fairdraw_common.api.passes import issue_pass, pass_admits
from fairdraw_common.api.websocket import Challenge, is_proved, prove
from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.games.kinds.table import Table
from tests.server.web.conftest import browser as browser
from tests.support.memory import MemoryRun, verify

FIELD = 2**255 - 19
ORDER = 2**252 + 27742317777372353535851937790883648493
RUN, OTHER_RUN = (MemoryRun(Table("ab", [0, 1, 1, 3]), samples=samples) for samples in (1, 2))
SMALL_ORDER = [
    "01" + "00" * 31,
    "ec" + "ff" * 30 + "7f",
    "00" * 32,
    "00" * 31 + "80",
    "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05",
    "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc85",
    "c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a",
    "c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac03fa",
]


def refusal_of(key, whose="player"):
    header = json.loads(RUN.lines[0])
    if whose == "ledger":
        header["terms"]["ledger"] = key
    else:
        header["terms"]["roster"][1]["key"] = key
    with pytest.raises(InvalidTranscript, match="line 1") as caught:
        verify([json.dumps(header).encode()])
    return str(caught.value)


@pytest.mark.parametrize("key", SMALL_ORDER)
def test_anyone_can_sign_for_a_key_of_small_order_so_it_is_refused(key):
    forgery = bytes.fromhex(SMALL_ORDER[0]) + bytes(32)
    assert any(is_signed(key, b"entry %d" % number, forgery) for number in range(100))
    assert "small order" in refusal_of(key)
    assert "small order" in refusal_of(key, "ledger")


@pytest.mark.parametrize("sign", [0, 1 << 255])
def test_other_spellings_of_a_point_are_refused(sign):
    for y in range(FIELD, 2**255):
        assert "canonical" in refusal_of((y | sign).to_bytes(32, "little").hex())
    for y in (1, FIELD - 1):
        assert "small order" in refusal_of((y | sign).to_bytes(32, "little").hex())


def test_a_key_is_lower_case_hex_and_used_once():
    key = RUN.keys[1].public
    for spelling in (key.upper(), key + "\n", f"{key[:2]} {key[2:]}"):
        assert "pattern" in refusal_of(spelling)
    assert "a key of its own" in refusal_of(RUN.keys[0].public)
    assert "a key of its own" in refusal_of(key, "ledger")


def test_a_third_party_cannot_vary_a_signature():
    signature = RUN.keys[0].sign(b"entry")
    varied = signature[:32] + (int.from_bytes(signature[32:], "little") + ORDER).to_bytes(
        32, "little"
    )
    assert is_signed(RUN.keys[0].public, b"entry", signature)
    assert not is_signed(RUN.keys[0].public, b"entry", varied)


def signed_with_no_nonce(key, message, spelling):
    """R is the identity, so S = k·a. Only the key's owner can make it, and it leaks the key."""
    scalar = int.from_bytes(hashlib.sha512(key.secret).digest()[:32], "little")
    scalar = scalar & (2**254 - 8) | 2**254
    point = spelling.to_bytes(32, "little")
    challenge = hashlib.sha512(point + bytes.fromhex(key.public) + message).digest()
    return point + (int.from_bytes(challenge, "little") * scalar % ORDER).to_bytes(32, "little")


SPELLINGS_OF_THE_IDENTITY = {1: True, FIELD + 1: False, 1 | 1 << 255: False}


@pytest.mark.parametrize(("spelling", "valid"), SPELLINGS_OF_THE_IDENTITY.items())
def test_r_may_be_the_identity_in_its_canonical_spelling(spelling, valid):
    key = RUN.keys[0]
    assert is_signed(key.public, b"entry", signed_with_no_nonce(key, b"entry", spelling)) == valid


def test_chromium_judges_those_signatures_as_we_do(browser, tmp_path):
    check = """async (parts) => {
        const [key, signature, message] = parts.map((part) => new Uint8Array(part));
        const loaded = await crypto.subtle.importKey("raw", key, "Ed25519", false, ["verify"]);
        return crypto.subtle.verify("Ed25519", loaded, signature, message);
    }"""
    (tmp_path / "empty.html").touch()
    key, page = RUN.keys[0], browser.new_page()
    page.goto((tmp_path / "empty.html").as_uri())
    for spelling, valid in SPELLINGS_OF_THE_IDENTITY.items():
        parts = bytes.fromhex(key.public), signed_with_no_nonce(key, b"entry", spelling), b"entry"
        assert page.evaluate(check, list(map(list, parts))) == valid


def test_a_proof_holds_for_one_player_run_and_challenge():
    challenge = Challenge(nonce=bytes(32))
    proof = prove(RUN.keys[0], RUN.terms, challenge)
    assert is_proved(proof, RUN.terms, challenge)
    assert not is_proved(proof, OTHER_RUN.terms, challenge)
    assert not is_proved(proof, RUN.terms, Challenge(nonce=b"\1" * 32))
    for player in (1, 999):
        assert not is_proved(proof.model_copy(update={"player": player}), RUN.terms, challenge)


def test_a_pass_admits_to_one_run_until_it_expires():
    text = issue_pass(RUN.keys[0], RUN.terms.run, 100)
    assert pass_admits(text, RUN.terms, 100)
    assert not pass_admits(text, RUN.terms, 101)
    assert not pass_admits(text, OTHER_RUN.terms, 0)
    stranger = issue_pass(SigningKey(bytes(32)), RUN.terms.run, 100)
    for bad in (stranger, text.replace(".100.", ".999."), text + "\n", "", "a.b.c"):
        assert not pass_admits(bad, RUN.terms, 0)

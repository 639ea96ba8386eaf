"""The vectors of format 2 in docs/protocol.md follow from its words, and from the code."""

import hashlib
import json
import re
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.pins import pinned_masks
from fairdraw_common.terms.terms import Terms
from tests.common.statements.test_receipts import REPORT

PAGE = (Path(__file__).parents[3] / "docs/protocol.md").read_text("utf-8")
VECTORS = dict(re.findall(r"^(\w[\w ]*) = (.*)$", PAGE, re.MULTILINE))


def signature(secret, message):
    return Ed25519PrivateKey.from_private_bytes(bytes([secret]) * 32).sign(message)


def test_a_receipt_and_an_attestation():
    terms, head = Terms.decode(VECTORS["terms"].encode()), VECTORS["hash of block 3"]
    result = hashlib.sha256(VECTORS["signed result"].encode()).hexdigest()
    receipt = Receipt.signed(SigningKey(bytes([2]) * 32), terms, head, result, None, "shown")
    assert receipt.encode().decode() == VECTORS["receipt"]
    digests = bytes.fromhex(VECTORS["run"] + head + result) + bytes(32)
    assert receipt.signature == signature(2, b"fairdraw/2/receipt\0" + digests + b"\0\1\2")

    attestation = Attestation.signed(SigningKey(bytes([5]) * 32), VECTORS["run"], head, "dd" * 32)
    assert attestation.encode().decode() == VECTORS["attestation"]
    digests = bytes.fromhex(VECTORS["run"] + head + "dd" * 32)
    assert attestation.signature == signature(5, b"fairdraw/2/attestation\0" + digests)


def test_the_digest_of_a_result():
    shares = {"Åsa": 0.0, "Bo": -125.0, "Al": 0.001953125 / 8}
    players = [
        player.model_copy(update={"name": name, "share": shares[name], "payout": None})
        for player, name in zip(REPORT.players, shares, strict=False)
    ]
    report = REPORT.model_copy(update={"players": players})
    assert report.result == hashlib.sha256(VECTORS["signed result"].encode()).hexdigest()


def test_the_pinned_coalitions():
    digest = json.loads(VECTORS["terms"])["game"]
    assert str(pinned_masks(digest, 10)) == VECTORS["pinned masks"]

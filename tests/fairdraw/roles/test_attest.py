"""A custodian loses no work to an outage, and signs nothing that it did not compute."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import fairdraw
from fairdraw.valuing.cache import cache_folder
from fairdraw_common.errors import BadInput, ConnectionLost
from fairdraw_common.terms.terms import Member
from fairdraw_player.net.rest import Rest
from fairdraw_player.storage.keyfile import load_key
from tests.support.network import NetworkRun

CODE = """
import os

def worth(coalition):
    with open("calls", "a") as log:
        log.write(".")
    if os.path.getsize("calls") > int(os.environ.get("MOST_CALLS", 10**6)):
        raise RuntimeError("interrupted")
    return (sum(map(ord, coalition)) / 1000) ** 2
"""


class Custodian:
    """The custodian of a closed run under binding, whose function counts its calls."""

    def __init__(self, ledger):
        Path("game.json").write_text(json.dumps({"kind": "python", "players": [*"abcdefgh"]}))
        Path("code.py").write_text(CODE)
        fairdraw.keygen("lab", "lab.key")
        game = fairdraw.load_game("game.json", utility="code.py:worth")
        lab = Member(name="lab", key=load_key(Path("lab.key")).public)
        terms = {"protocol": "binding", "within": "0.0001", "worth": "0:1"}
        self.invitation = str(NetworkRun(ledger, game, custodian=lab, **terms).play().invitation)

    def attest(self):
        """The report, and how many values were computed for it."""
        Path("calls").write_text("")
        report = fairdraw.attest(self.invitation, "lab.key", utility="code.py:worth")
        return report, len(Path("calls").read_text())

    def attest_in_vain(self, monkeypatch):
        def fail(*arguments):
            raise ConnectionLost("the ledger has gone")

        with monkeypatch.context() as patch:
            patch.setattr(Rest, "attest", fail)
            with pytest.raises(ConnectionLost, match=r"has gone\. The signed values are kept"):
                self.attest()

    def assert_truthful(self, report):
        assert fairdraw.verify(self.invitation).basis == "attested"
        assert fairdraw.verify(self.invitation, utility="code.py:worth") == report


@pytest.fixture
def custodian(ledger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return Custodian(ledger)


def test_after_a_failed_upload_nothing_is_computed_again(custodian, monkeypatch):
    custodian.attest_in_vain(monkeypatch)
    report, computed = custodian.attest()
    assert computed == 0
    assert not list(cache_folder().iterdir())
    custodian.assert_truthful(report)


def test_signed_values_that_were_damaged_while_they_waited_are_not_sent(custodian, monkeypatch):
    custodian.attest_in_vain(monkeypatch)
    (kept,) = cache_folder().glob("*/attestation.jsonl")
    kept.write_bytes(kept.read_bytes().replace(b'"value":"9', b'"value":"8', 1))
    custodian.assert_truthful(custodian.attest()[0])


def test_a_flipped_bit_in_the_cache_is_not_signed(custodian, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("MOST_CALLS", "200")
        with pytest.raises(BadInput, match="interrupted"):
            custodian.attest()
    (cache,) = cache_folder().glob("*.sqlite")
    with closing(sqlite3.connect(cache)) as db, db:
        flipped = db.execute("UPDATE worth SET value = value + 1 WHERE coalition IN ('3', '5')")
        assert flipped.rowcount == 2
    report, computed = custodian.attest()
    assert computed < 120  # Of 256.
    custodian.assert_truthful(report)


def test_a_cache_folder_that_cannot_be_written_costs_only_the_chance_to_resume(custodian):
    Path("cache").write_text("a file in the folder's place")
    custodian.assert_truthful(custodian.attest()[0])

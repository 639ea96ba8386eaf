"""A party that has only its own rows and the test set can still catch a lie, and tells all."""

import re

import pytest

import fairdraw
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import CustodianFault
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.lines import read_values
from fairdraw_player.storage.keyfile import load_key
from tests.fairdraw.roles.test_consortium import OWNERS, Consortium
from tests.support.custody import attestation_of
from tests.support.errors import refused
from tests.support.network import cli


class Lying(Consortium):
    def own_files(self, name):
        return {"data": self.folder / name / "mine.csv", "test": self.folder / "test.csv"}

    @property
    def pinned(self):
        pins = self.ledger.rest.header(bytes.fromhex(self.invitation[-64:])).terms.pins
        return {int(pin.coalition[::-1], 2) for pin in pins}

    def attest_with(self, changes):
        honest = fairdraw.verify(self.invitation, game=self.files, out=self.folder / "true")
        lines = (self.folder / "true/values.jsonl").read_bytes().splitlines()
        pairs = sorted((dict(read_values(self.game, lines)) | changes).items())
        key = load_key(self.folder / "lab/own.key")
        lie = attestation_of(self.game, pairs, honest.run, honest.head, key)
        self.ledger.rest.attest(bytes.fromhex(honest.run), [lie])


def test_a_false_own_value_is_disputed_and_the_others_no_longer_see_green(ledger, tmp_path):
    run = Lying(tmp_path, ledger).create().draw()
    victim = next(place for place in range(len(OWNERS)) if 1 << place not in run.pinned)
    name, other = OWNERS[victim], OWNERS[victim - 1]
    run.attest_with({1 << victim: 123_000_000})
    assert run.play(other).verdict.pay
    assert run.play(name).verdict.pay
    with pytest.raises(CustodianFault, match=rf"false value.*\{{{name}\}}.*dispute is posted"):
        run.play(name, **run.own_files(name))
    assert not (tmp_path / name / "out/report.html").exists()
    assert not fairdraw.verify(tmp_path / name / "out").verdict.pay
    assert not run.play(other).verdict.pay
    assert f"{name} disputes the custodian's values" in cli("show", run.invitation).stdout


def test_terms_that_pin_a_value_which_the_party_can_refute_are_not_joined(ledger, tmp_path):
    run = Lying(tmp_path, ledger).create()
    header = ledger.rest.header(bytes.fromhex(run.invitation[-64:]))
    nobody, *others = header.terms.pins
    pins = (nobody.model_copy(update={"value": "1"}), *others)
    fields = {name: getattr(header.terms, name) for name in Terms.model_fields}
    false = Header(terms=Terms(**fields | {"pins": pins}), game=header.game)
    run.invitation = run.invitation[:-64] + ledger.rest.create(false).run
    with refused("your files give .* where the terms pin it at 0.000000000001"):
        run.play("north", **run.own_files("north"))


def test_the_offer_shows_the_columns_and_which_are_read_as_text(ledger, tmp_path):
    run = Consortium(tmp_path, ledger)
    settings = {"test": tmp_path / "test.csv", "target": "outcome", "model": "ridge", "text": "y"}
    run.create(fairdraw.load_game(tmp_path / "data", **settings), pot=None, within="0.01")
    play = ("play", run.invitation, "--key", "own.key", "--data", "mine.csv")
    offer = cli(*play, input="n\n", status=1, cwd=tmp_path / "west").stderr
    assert re.search(r"(?im)^ .*numbers.*: x$", offer)
    assert re.search(r"(?im)^ .*text.*: .*\by\b", offer)

"""What can go wrong between a consortium's parties ends in a statement of who did what."""

import csv
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fairdraw
from fairdraw import DataFiles, InvalidTranscript, Options
from fairdraw_common.errors import NotAttested
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.pins import check_pins, pinned_masks
from fairdraw_common.values.lines import read_values
from fairdraw_player.storage.keyfile import load_key
from tests.support.custody import attestation_of
from tests.support.errors import refused
from tests.support.network import PATIENCE, EvaluatorService, cli

OWNERS = ["north", "south", "west"]


def write_rows(path, seed, count=12):
    rng = np.random.default_rng(seed)
    rows = [
        [*map(str, x.round(3)), "yes" if x.sum() > 0 else "no"] for x in rng.normal(size=(count, 2))
    ]
    path.parent.mkdir(exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([["x", "y", "outcome"], *rows])


class Consortium:
    def __init__(self, folder, ledger, owners=OWNERS):
        self.folder, self.ledger, self.owners = folder, ledger, owners
        for seed, name in enumerate([*owners, "lab"]):
            (folder / name).mkdir()
            fairdraw.keygen(name, folder / name / "own.key")
            write_rows(folder / name / "mine.csv", seed)
        for seed, name in enumerate(owners):
            write_rows(folder / "data" / f"{name}.csv", seed)
        write_rows(folder / "test.csv", 9, count=40)
        self.files = DataFiles(folder / "data", folder / "test.csv")

    def create(self, game=None, *, custodian=True, **options):
        self.game = game or fairdraw.load_game(
            self.folder / "data", test=self.folder / "test.csv", target="outcome", model="ridge"
        )
        self.invitation = fairdraw.create(
            self.game,
            [self.folder / name for name in self.owners],
            Options(
                **{"pot": "900.00", "round_timeout": PATIENCE} | (options or {"within": "1.00"})
            ),
            ledger=self.ledger.url,
            token=self.ledger.token,
            custodian=self.folder / "lab/own.pub" if custodian else None,
        )
        return self

    def play(self, name, **how):
        home = self.folder / name
        return fairdraw.play(self.invitation, home / "own.key", out=home / "out", **how)

    def draw(self):
        def draw(name):
            with pytest.raises(NotAttested, match=r"custodian lab has not attested.*vetoed"):
                self.play(name, give_up_after=0, data=self.folder / name / "mine.csv")

        with ThreadPoolExecutor(len(self.owners)) as threads:
            list(threads.map(draw, self.owners))
        return self


@pytest.fixture
def consortium(tmp_path, ledger):
    return Consortium(tmp_path, ledger)


def test_a_silent_custodian_can_still_attest_and_the_data_lift_its_word(consortium, evaluator):
    run = consortium.create().draw()
    with refused("is not the key of this run's custodian, lab"):
        fairdraw.attest(run.invitation, run.folder / "north/own.key", game=run.files)
    attested = fairdraw.attest(run.invitation, run.folder / "lab/own.key", game=run.files)
    reports = [run.play(name) for name in OWNERS]
    assert {report.result for report in reports} == {attested.result}
    assert reports[-1].signatures.agreed["attested"] == tuple(OWNERS)
    path = run.invitation.removeprefix(run.ledger.url)
    assert evaluator.get(f"{path}/signatures").json()["agreed"]["attested"] == OWNERS
    assert fairdraw.verify(evaluator.url + path, out=run.folder / "copy") == reports[0]
    assert fairdraw.verify(run.folder / "copy", game=run.files, spot_check=1).basis == "attested"
    assert fairdraw.verify(run.folder / "copy", game=run.files) == attested
    assert fairdraw.compare(run.folder / "copy", run.folder / "north/out").same


def test_a_custodian_that_contradicts_a_pin_is_named_to_every_party(consortium):
    run = consortium.create().draw()
    honest = fairdraw.verify(run.invitation, game=run.files, out=run.folder / "true")
    counts = dict(
        read_values(run.game, (run.folder / "true/values.jsonl").read_bytes().splitlines())
    )
    pairs, key = sorted((counts | {7: 1}).items()), load_key(run.folder / "lab/own.key")
    lie = attestation_of(run.game, pairs, honest.run, honest.head, key)
    run.ledger.rest.attest(bytes.fromhex(honest.run), [lie])
    told = cli("play", run.invitation, "--key", "own.key", status=3, cwd=run.folder / "west").stderr
    assert "the custodian lab signed that the coalition {north, south, west} is worth" in told
    assert run.ledger.rest.receipts(bytes.fromhex(honest.run)) == ()


def test_a_party_that_catches_a_lie_about_its_own_value_turns_the_others_verdict(tmp_path, ledger):
    run = Consortium(tmp_path, ledger, owners=[*"abcde"])
    run.create(protocol="binding", within="1.00", negative="zero").draw()
    honest = fairdraw.verify(run.invitation, game=run.files, out=tmp_path / "true")
    game = ledger.rest.header(bytes.fromhex(honest.run)).checked_game()
    counts = dict(read_values(game, (tmp_path / "true/values.jsonl").read_bytes().splitlines()))
    alone = min({1, 2, 4, 8, 16} - set(pinned_masks(game.digest, 5)))
    cheated = run.owners[alone.bit_length() - 1]
    other = max(set(run.owners) - {cheated})
    pairs, key = sorted((counts | {alone: 0}).items()), load_key(tmp_path / "lab/own.key")
    lie = attestation_of(game, pairs, honest.run, honest.head, key)
    ledger.rest.attest(bytes.fromhex(honest.run), [lie])

    assert run.play(other).verdict.pay
    with pytest.raises(
        InvalidTranscript, match=rf"a false value: 0 for the coalition \{{{cheated}"
    ):
        run.play(cheated, data=tmp_path / cheated / "mine.csv", test=tmp_path / "test.csv")
    for seen in (
        run.play(other),
        fairdraw.verify(run.invitation),
        fairdraw.verify(tmp_path / other / "out"),
    ):
        assert (seen.verdict.pay, seen.signatures.disputing) == (False, (cheated,))


def test_a_false_dispute_is_no_veto_for_whoever_has_the_data(consortium):
    run = consortium.create(protocol="binding", within="1.00", negative="zero").draw()
    attested = fairdraw.attest(run.invitation, run.folder / "lab/own.key", game=run.files)
    terms = run.ledger.rest.header(bytes.fromhex(attested.run)).terms
    key = load_key(run.folder / "west/own.key")
    run.ledger.rest.post_receipt(Receipt.disputing(key, terms, attested.head))
    assert not fairdraw.verify(run.invitation).verdict.pay
    assert fairdraw.verify(run.invitation, game=run.files).verdict.pay


def test_an_organiser_that_swaps_a_partys_file(consortium):
    write_rows(consortium.folder / "data/south.csv", seed=50)
    run = consortium.create()
    with refused(r"mine\.csv.*those of south"):
        run.play("south", data=run.folder / "south/mine.csv")


def test_an_organiser_that_swaps_the_test_set(consortium):
    shutil.copy(consortium.folder / "test.csv", consortium.folder / "agreed.csv")
    write_rows(consortium.folder / "test.csv", seed=51, count=40)
    run = consortium.create().draw()
    agreed = ("--test", run.folder / "agreed.csv")
    for command in (
        ("play", run.invitation, "--key", "own.key", "--data", "mine.csv", *agreed),
        ("attest", run.invitation, "--key", "../lab/own.key", "--game", "../data", *agreed),
    ):
        told = cli(*command, status=2, cwd=run.folder / "south").stderr
        assert ("agreed.csv" in told, "test" in told) == (True, True)


def worth(members):
    return len(members) ** 2 + worth.drift * (members == {"north", "west"})


def test_a_party_whose_machine_gives_other_values(consortium):
    worth.drift = 0
    game = fairdraw.define_game(OWNERS, worth)
    run = consortium.create(game, custodian=False, protocol="seeded", samples=200, range=9)
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda name: run.play(name, game=game), OWNERS))
    worth.drift = 0.5
    shutil.rmtree(run.folder / "west/out")
    run.play("west", game=fairdraw.define_game(OWNERS, worth))
    worth.drift = 0

    shown = cli("show", run.invitation).stdout
    assert "The parties have signed different results" in shown
    signatures = fairdraw.verify(run.invitation, game=game).signatures
    assert signatures.disagreed == ("west",)
    found = cli("compare", run.folder / "north/out", run.folder / "west/out", status=1).stdout
    assert found.startswith("The coalition {north, west} is worth 4 in ")
    with pytest.raises(InvalidTranscript, match=r"\{north, west\}"):
        fairdraw.verify(run.folder / "west/out", game=game)


def test_the_pins_of_format_2_name_a_value_that_differs(consortium):
    game = fairdraw.define_game(OWNERS, len)
    run = consortium.create(game, custodian=False, within="1.00", worth="0:9")
    other = game.with_source(
        lambda masks: [10**12 * mask.bit_count() + (mask == 7) for mask in masks]
    )
    with refused(r"\{north, south, west\} is worth 3.000000000001, where the terms pin it at 3"):
        check_pins(other, run.ledger.rest.header(bytes.fromhex(run.invitation[-64:])).terms.pins)


def test_an_evaluator_with_the_data_needs_no_custodian(consortium, tmp_path):
    run = consortium.create(custodian=False)
    with ThreadPoolExecutor() as threads:
        report, *_ = threads.map(lambda name: run.play(name, game=run.files), OWNERS)
    assert (run.folder / "west/out/values.jsonl").exists()
    with EvaluatorService(
        tmp_path, run.ledger, "--game", "data", "--test", "test.csv"
    ) as evaluator:
        assert evaluator.get(f"/v1/runs/{report.run}/allocation").json()["result"] == report.result


def test_a_label_does_not_hide_a_rerun_and_earlier_runs_are_listed(consortium):
    first = consortium.create(within="1.00", label="Third quarter", asynchronous=True).invitation
    with pytest.raises(fairdraw.MoreToDo):
        consortium.play("west", once=True)
    consortium.create(within="1.00", label="Fourth quarter", asynchronous=True)
    with refused("joined a run of this game before"):
        consortium.play("west", once=True)
    play = ("play", consortium.invitation, "--key", "own.key", "--allow-rerun")
    asked = cli(*play, input="n\n", status=1, cwd=consortium.folder / "west").stderr
    assert f"{first[-64:]} Third quarter" in asked

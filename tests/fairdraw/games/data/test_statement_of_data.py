"""The statement of a data game: what was measured, its warnings, and the luck of the test."""

import shutil

import numpy as np

import fairdraw
from fairdraw.games.data.binding import in_format_3
from fairdraw_common.terms.terms import Member
from fairdraw_common.values.lines import read_values
from tests.common.results.test_luck import shapley
from tests.support.custody import CUSTODIAN, attestation_of
from tests.support.memory import MemoryRun

TERMS = {"protocol": "binding", "within": "1%", "pot": "100000.00", "negative": "zero"}


def game_in(folder):
    files = {"test": folder / "test.csv", "target": "target", "model": "ridge"}
    return in_format_3(fairdraw.load_game(folder / "data", **files))


def settled(game, folder, **more):
    run = MemoryRun(game, **TERMS, **more).finish()
    folder.mkdir()
    (folder / "transcript.jsonl").write_bytes(run.transcript)
    return fairdraw.verify(folder, game=game, out=folder)


def test_it_names_what_was_measured_and_its_luck_is_a_plain_bootstraps(dealt, tmp_path):
    game = game_in(dealt("breast_cancer"))
    report = settled(game, tmp_path / "out")
    facts = {fact.label: fact.text for fact in report.measured}
    assert ("ridge" in facts["Model"], facts["Metric"], "200" in facts["Test set"]) == (
        True,
        "accuracy",
        True,
    )
    assert "What o7 brought: 30 rows." in report.player("o7").why
    picks = np.random.default_rng(0).integers(200, size=(400, 200))
    shares = np.maximum(shapley(game.scored_test.rescored(range(256), picks), 8), 0)
    plain = (100_000 * shares / shares.sum(axis=0)).std(axis=1)
    for name, deviation in zip(sorted(game.players), plain, strict=True):
        luck = float(report.player(name).luck)
        assert deviation / 1.5 <= luck <= 1.5 * deviation


def test_an_owner_that_hands_in_the_test_file_turns_the_verdict_amber(dealt, tmp_path):
    folder = shutil.copytree(dealt("breast_cancer"), tmp_path / "files")
    shutil.copy(folder / "test.csv", folder / "data/o3.csv")
    verdict = settled(game_in(folder), tmp_path / "out").verdict
    assert (verdict.tone, verdict.headline.endswith("read the warnings first.")) == ("warn", True)
    (warning,) = (warning for warning in verdict.warnings if "o3" in warning)
    assert "test" in warning
    assert warning in (tmp_path / "out/shares.csv").read_text("utf-8")


def test_a_party_without_the_data_is_told_what_it_cannot_confirm(dealt, tmp_path, caplog):
    game, out = game_in(dealt("wine")), tmp_path / "out"
    holder = settled(game, out, custodian=Member(name="lab", key=CUSTODIAN.public))
    values = read_values(game, (out / "values.jsonl").read_bytes().splitlines())
    (out / "attestation.jsonl").write_bytes(attestation_of(game, values, holder.run, holder.head))
    party = fairdraw.verify(out)
    assert (holder.total_luck > 0, party.total_luck, party.result) == (True, None, holder.result)
    assert "how large the luck of the test is" in caplog.text
    fairdraw.verify(out, out=out)
    caplog.clear()
    assert fairdraw.verify(out, game=game) == holder
    assert "Not confirmed" not in caplog.text

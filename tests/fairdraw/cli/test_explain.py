"""`fairdraw explain`, and the sentences that it shares with every other statement."""

import json
import re
import shutil
from decimal import Decimal
from fractions import Fraction

import pytest

import fairdraw
from fairdraw import Attack
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.table import Table
from tests.support.custody import CustodyRun
from tests.support.memory import MemoryRun
from tests.support.network import cli

HARMFUL = Table(["ash", "birch", "cedar"], [0, 6, 5, 12, -3, 2, 1, 8])
TERMS = {"within": "1%", "pot": "900.00", "currency": "EUR", "negative": "zero"}


def members(coalition):
    return len(coalition)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("result")
    (path / "transcript.jsonl").write_bytes(MemoryRun(HARMFUL, **TERMS).finish().transcript)
    fairdraw.verify(path, out=path)
    return path


def test_a_party_that_gets_nothing_is_told_why(folder, tmp_path):
    bundle = shutil.make_archive(tmp_path / "run", "zip", folder)
    first, *reasons = cli("explain", bundle, "cedar").stdout.splitlines()
    assert first == "cedar: 0.00 EUR"
    assert reasons[1] == "Alone, cedar is worth -3. Without it, the others would do better, by 4."
    assert "on average it worsens the others' result" in reasons[0]
    assert "Margin: ± 0.01" in reasons
    assert reasons[0] in (folder / "report.html").read_text("utf-8").replace("&#39;", "'")


def test_the_sum_can_be_redone_from_the_sentence(folder):
    ash = fairdraw.verify(folder).player("ash")
    assert (ash.alone, ash.last) == (6, 7)
    pot, share, divisor = map(
        Fraction, re.search(r"is (\S+) × (\S+) ÷ (\S+),", ash.why[-1]).groups()
    )
    assert abs(pot * share / divisor - Fraction(ash.payout)) < Fraction(1, 100)
    assert f"{ash.payout / Decimal(900):.2%} of the pot" in ash.why[-1]


def test_a_victims_share_is_not_passed_off_as_its_shapley_value():
    report = MemoryRun(Pair(8), Attack("shift", victim="p1"), samples=40).finish().report()
    sentence = report.player("p1").why[-1]
    assert sentence.startswith("By the draw's estimate, p1 adds 0")
    assert sentence.endswith("The exact figure is 1.")


def test_a_custodians_run_is_explained_from_the_values_that_it_signed():
    run = CustodyRun("abcd", within="1.00", worth="0:1")
    player = run.verified(run.attestation()).report.player("b")
    assert (player.alone, player.last) == (0.003, pytest.approx(0.017 - 0.015))


def test_a_misspelt_name_and_an_edited_folder_are_refused(folder, tmp_path):
    assert "did you mean 'birch'" in cli("explain", folder, "brich", status=2).stderr
    file = shutil.copytree(folder, tmp_path / "edited") / "report.json"
    file.write_text(file.read_text("utf-8").replace("is worth 6", "is worth 9"), "utf-8")
    assert "Do not pay on that file" in cli("explain", file.parent, "ash", status=3).stderr


def test_a_game_that_needs_code_is_explained_without_it_and_says_so(tmp_path):
    game = fairdraw.define_game(["a", "b"], members)
    run = MemoryRun(game, within="1%", worth="0:2", pot="10.00").finish()
    (tmp_path / "transcript.jsonl").write_bytes(run.transcript)
    fairdraw.verify(tmp_path, game=game, out=tmp_path)
    assert "--run INVITATION --utility" in (tmp_path / "report.html").read_text("utf-8")
    shown = cli("explain", tmp_path, "a", "--json")
    answer = json.loads(shown.stdout)
    assert (answer["player"]["payout"], answer["verified"]) == ("5.00", False)
    assert shown.stderr.startswith("Not checked")

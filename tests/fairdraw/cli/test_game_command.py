"""`fairdraw game` on the examples, against published values."""

import json
import re
from fractions import Fraction

import pytest
from typer.testing import CliRunner

from fairdraw.cli import app
from tests.support.errors import refused
from tests.support.memory import EXAMPLES

COAUTHORS = {"author": "38/15", "co1": "6/5", "co2": "1", "co3": "1/2", "co6": "1/5"}
# The Shapley values of some players, and Γ.
PUBLISHED = {
    "coauthors-14.json": (COAUTHORS, 5),
    "coauthors-100.json": (COAUTHORS | {"other1": "0"}, 5),
    "pair-8.json": ({"p1": "1", "p2": "1", "p3": "0"}, 2),
    "lower-bound-20.json": ({"p1": "1", "p11": "1"}, 4 * 20 * 19 / 98),
    "lower-bound-100.json": ({"p1": "1", "p51": "1"}, 4 * 100 * 99 / 498),
    "max-gamma-5.json": ({"p1": "1/30", "p3": "1/30", "p4": "9/20", "p5": "9/20"}, 30),
    "security-council.json": ({"China": "421/2145", "elected 1": "4/2145"}, 2145 / 4),
    "eec-1958.json": ({"France": "7/30", "Belgium": "3/20", "Luxembourg": "0"}, 20 / 3),
    "tennessee-valley.json": (
        {"navigation": "117829", "flood control": "100756.5", "power": "193998.5"},
        140826 / 100756.5,
    ),
    "runway.json": ({"glider": "2", "turboprop": "3", "regional jet": "4", "wide-body": "9"}, 4),
    "estate.json": ({"first": "100/3", "second": "250/3", "third": "250/3"}, 3),
    "channels.csv": ({"search": "520/3", "social": "250/3", "email": "310/3"}, 39 / 25),
}


def game(*arguments):
    result = CliRunner().invoke(app, ["game", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0
    return json.loads(result.stdout) if "--json" in arguments else result.stdout


@pytest.mark.parametrize("file", PUBLISHED)
def test_an_example_has_its_published_values(file):
    dues, gamma = PUBLISHED[file]
    shown = game(EXAMPLES / file, "--json")
    players = {player["name"]: player for player in shown["players"]}
    for name, due in dues.items():
        assert Fraction(players[name]["shapley_exact"]) == Fraction(due)
        assert players[name]["shapley"] == float(Fraction(due))
    assert (shown["gamma"], shown["monotone"]) == (gamma, True)


def test_the_electoral_college_has_its_published_values():
    players = game(EXAMPLES / "electoral-college.json", "--json")["players"]
    assert [round(player["shapley"], 5) for player in players[:3]] == [0.08831, 0.07973, 0.05096]


def test_a_counterexample_and_the_baseline_are_stated(tmp_path):
    (path := tmp_path / "game.csv").write_text("coalition,value\n,10\n[b]a,15\nc,12\n[b]a+c,14\n")
    text = game(path)
    assert "baseline of 10" in text
    assert "Monotone: no. c adds -1 to {[b]a}." in text
    shown = game(path, "--json")
    assert (shown["gamma"], shown["range"], shown["total"]) == (None, 3, 4)
    example = {"player": "c", "coalition": ["[b]a"], "adds": -1}
    assert shown["counterexamples"]["monotone"] == example


def test_a_pot_is_split_by_the_exact_values():
    arguments = (EXAMPLES / "estate.json", "--pot", "1000.00")
    payouts = [player["payout"] for player in game(*arguments, "--json")["players"]]
    assert payouts == ["166.67", "416.67", "416.66"]
    assert "416.66" in game(*arguments)


def test_what_was_read_is_said_beside_the_result(tmp_path):
    (path := tmp_path / "paths.csv").write_text("path,conversions,eur\na > b,2,10\nb,1,4\n")
    result = CliRunner().invoke(app, ["game", str(path), "--column", "eur", "--json"])
    assert "value from column 'eur'" in result.stderr
    assert "a channel with no effect is still paid" in result.stderr
    read = json.loads(result.stdout)["read"]
    assert (read["kind"], read["members"], read["value"]) == ("paths", ["path"], "eur")
    assert read["left_out"] == {"columns": ["conversions"], "rows": []}


def test_many_players_are_listed_by_share(tmp_path):
    (path := tmp_path / "runway.csv").write_text(
        "name,cost\n" + "".join(f"plane{n},{n}\n" for n in range(1, 13))
    )
    text = game(path, "--pot", "12.00")
    assert re.findall(r"^plane(\d+)", text, re.MULTILINE) == [str(n) for n in range(12, 0, -1)]
    assert "To pay" in text
    assert game(path, "--json")["players"][0]["name"] == "plane1"


def test_a_negative_share_pays_in_or_gets_nothing(tmp_path):
    (path := tmp_path / "game.csv").write_text("coalition,value\na,3\nb,-1\na+b,2\n")
    assert "sum to more than the pot" in game(path, "--pot", "10.00")
    players = game(path, "--pot", "1.00000000", "--negative", "zero", "--json")["players"]
    assert [player["payout"] for player in players] == ["1.00000000", "0.00000000"]


def test_shares_are_written_for_a_spreadsheet_and_destroy_nothing(tmp_path):
    (path := tmp_path / "game.csv").write_text(content := "name,cost\n=a,1\nb,2\n")
    game(path, "--pot", "10.00", "--out", out := tmp_path / "out")
    written = (out / "shares.csv").read_text("utf-8-sig")
    assert written == '"player","share","payout"\n"\'=a",0.5,2.50\n"b",1.5,7.50\n'
    (out / "transcript.jsonl").touch()
    for place, cause in ((out, "holds a run"), (out / "shares.csv", "a run"), (path, "itself")):
        with refused(cause):
            game(path, "--out", place)
    assert ((out / "shares.csv").read_text("utf-8-sig"), path.read_text()) == (written, content)
    assert len(list(out.iterdir())) == 2


def test_a_large_vote_with_a_high_quota_has_exact_values(tmp_path):
    weights = [2000, *(10 + n % 40 for n in range(200))]
    (path := tmp_path / "vote.csv").write_text(
        "".join(f"m{n},{w}\n" for n, w in enumerate(weights))
    )
    # Blocking takes 1,501, so m0 has a veto, and decides whenever under 1,501 come after it.
    shares = game(path, "--quota", sum(weights) - 1500, "--json")["players"]
    assert sum(Fraction(player["shapley_exact"]) for player in shares) == 1
    assert shares[0]["shapley"] == pytest.approx(1500 / sum(weights[1:]), abs=0.005)


def test_a_pot_is_not_split_by_shares_that_sum_to_less_than_0(tmp_path):
    (path := tmp_path / "game.csv").write_text("coalition,value\na,1\nb,-5\na+b,-4\n")
    with refused("--pot .* total must be positive, and it is -4"):
        game(path, "--pot", "10.00", "--out", tmp_path / "out")
    assert not (tmp_path / "out/shares.csv").exists()
    players = game(path, "--pot", "10.00", "--negative", "zero", "--json")["players"]
    assert [player["payout"] for player in players] == ["10.00", "0.00"]

"""From a game file to a report."""

import json
import subprocess
import sys

import pytest

from tests.support.memory import EXAMPLES, MemoryRun, example


def has_code(game):
    return game.with_suffix(".py").exists()


FILES = sorted(path.name for path in EXAMPLES.glob("*.json") if not has_code(path))


@pytest.mark.parametrize("file", [*FILES, "channels.csv"])
def test_an_example_is_paid_within_its_certificates(file):
    game = example(file)
    run = MemoryRun(game, protocol="seeded", samples=20_000).finish()
    harm = 1 if game.sense == "cost" else -1
    for player, due in zip(run.report().players, game.shapley, strict=True):
        assert harm * (player.share - due) <= player.epsilon * due
        assert player.epsilon < 1


def test_an_auditor_checks_a_published_evaluation(tmp_path):
    def fairdraw(*arguments):
        command = [
            sys.executable,
            "-m",
            "fairdraw",
            *arguments,
            "--utility",
            "worth:worth",
            "--json",
        ]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "game.json").write_text('{"kind": "python", "players": ["b", "a"]}')
    (tmp_path / "worth.py").write_text(
        "def worth(names):\n    print('training')\n    return len(names) + ('a' in names) / 2\n"
    )
    ran = fairdraw("run", "game.json", "--range", "1", "--samples", "20", "--out", "out")
    players = json.loads(ran.stdout)["players"]
    assert [(player["name"], player["share"]) for player in players] == [("b", 1), ("a", 1.5)]

    audit = ("verify", "out/transcript.jsonl", "--spot-check", "4")
    assert json.loads(fairdraw(*audit).stdout)["players"] == players
    values = tmp_path / "out" / "values.jsonl"
    values.write_text(values.read_text().replace('"2500000000000"', '"2600000000000"'))
    forged = fairdraw(*audit)
    assert (forged.returncode, forged.stdout) == (3, "")
    assert "{a, b} at 2.6, but the function gives 2.5" in forged.stderr

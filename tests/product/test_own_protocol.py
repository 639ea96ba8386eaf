"""One registration takes a protocol, or an estimator, through every role of a run."""

import json
import os
from pathlib import Path

import pytest

from tests.support.memory import EXAMPLES
from tests.support.network import cli

TERMS = (EXAMPLES / "channels.csv", "--protocol", "tickets", "--delta", "1e-9", "--json")


@pytest.fixture
def toy():
    path = [str(Path(__file__).with_name("toy")), os.environ.get("PYTHONPATH", "")]
    return {"env": os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, path))}}


def test_an_estimator_from_outside_the_source_tree(toy, tmp_path):
    terms = (EXAMPLES / "pair-8.json", "--rule", "mirrored")
    printed = cli("run", *terms, "--out", tmp_path, **toy).stdout
    report = json.loads(cli("verify", tmp_path, "--json", **toy).stdout)

    assert "No guarantee: it is a toy." in printed
    assert (report["estimator"], report["samples"]) == ("mirrored", 3)
    # With only pairs in the game, an order and its reverse give the exact values.
    assert all(player["share"] == player["exact"] for player in report["players"])
    assert "there is no rule 'mirrored'" in cli("verify", tmp_path, status=3).stderr


def test_a_protocol_from_outside_the_source_tree(toy, tmp_path):
    cheaters = ("--adversary", "random-abort", "--victim", "email", "--attack-budget", 3)
    plan = json.loads(cli("plan", *TERMS, **toy).stdout)
    report = json.loads(cli("run", *TERMS, *cheaters, "--out", tmp_path, **toy).stdout)

    assert (report["protocol"], report["violations"]) == ("tickets", 3)
    assert (report["samples"], report["rounds"]) == (plan["samples"], plan["rounds"])
    assert abs(plan["bytes"] / (tmp_path / "transcript.jsonl").stat().st_size - 1) < 0.05
    for player in report["players"]:
        assert player["share"] >= (1 - player["epsilon"]) * player["exact"]
    assert json.loads(cli("verify", tmp_path, "--json", **toy).stdout) == report
    assert "there is no protocol 'tickets'" in cli("verify", tmp_path, status=3).stderr

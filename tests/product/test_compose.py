"""What can be checked of Compose with no engine. tests/engine/ has the rest."""

import importlib
import json
import os
import subprocess
from pathlib import Path

import pytest
import yaml

from fairdraw.cli.shell import as_flag
from fairdraw_common.errors import BadInput
from tests.support.compose import compose_program

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(
    path.name for path in (ROOT / "examples").iterdir() if path.suffix in (".json", ".csv")
)
ADVICE = {
    **{
        game: "--range"
        for game in EXAMPLES
        if b'"python"' in (ROOT / "examples" / game).read_bytes()
    },
    "electoral-college.json": "--protocol binding --within",
    "lower-bound-100.json": "--protocol binding --within",
}


@pytest.fixture
def organise(ledger, tmp_path, monkeypatch):
    """Runs `setup` or `create` with a folder for the seats, and returns who sits where."""
    monkeypatch.syspath_prepend(ROOT / "docker")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAIRDRAW_LEDGER", ledger.url)
    monkeypatch.setenv("FAIRDRAW_TOKEN", ledger.token)
    monkeypatch.setenv("FAIRDRAW_JOIN_TIMEOUT", "1")
    monkeypatch.setenv("FAIRDRAW_ADVERSARY", "greedy")
    app = importlib.import_module("fairdraw_compose.organiser").app

    def run(line):
        app([*line.split(), "--seats", "seats"], standalone_mode=False)
        seats = [*tmp_path.glob("seats/*/latest"), *tmp_path.glob("seats/latest/*")]
        return {
            (seat.parent if seat.is_symlink() else seat).name: sorted(
                public.read_text().strip().split(" ", 1)[1] for public in seat.glob("*.pub")
            )
            for seat in seats
        }

    return run


def refusal(organise, line):
    with pytest.raises(BadInput) as error:
        organise(line)
    assert not list(Path().rglob("*.key"))
    return error.value.worded(as_flag)


@pytest.mark.parametrize("game", EXAMPLES)
def test_each_example_is_set_up_or_refused_with_the_option_that_it_needs(organise, game):
    line = f"setup {game} --bound tight"
    if game in ADVICE:
        assert ADVICE[game] in refusal(organise, line)
    else:
        seats = organise(line)
        assert seats["player1"]
        assert seats["coalition"]


def test_the_demonstration_seats_the_victim_and_those_who_are_named(organise):
    assert organise("setup pair-8.json --victim p3 --honest p5") == {
        "player1": ["p3"],
        "player2": ["p5"],
        "player3": [],
        "coalition": ["p1", "p2", "p4", "p6", "p7", "p8"],
        "story": [],
    }


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ("--adversary optimal", "--protocol seq"),
        ("--adversary nobody", "there is no adversary"),
        ("--victim p9", "there is no player"),
        ("--honest p2,p3,p4", "open seats"),
        ("--out /dev/null/out", "cannot write"),
        ("--pace 1h", "round timeout"),
        ("--token-file missing", "token"),
    ],
)
def test_the_set_up_refuses_what_cannot_work(organise, options, advice):
    assert advice in refusal(organise, f"setup pair-8.json {options}")


def test_a_costly_game_is_refused_without_its_code(organise):
    assert "--utility" in refusal(organise, "setup data_valuation.json --range 1")


def test_seats_stay_apart_whatever_the_players_are_called(organise, tmp_path):
    names = ["Coalition", "../a b", "a-b", "cheat"]
    game = {"kind": "airport", "costs": dict.fromkeys(names, 1)}
    (tmp_path / "game.json").write_text(json.dumps(game))
    seats = organise("create game.json --private --label Runway")
    assert seats == {
        "coalition": [],
        "Coalition_": ["Coalition"],
        "a-b": ["../a b"],
        "a-b_": ["a-b"],
        "cheat": ["cheat"],
    }


def test_nothing_runs_as_root_or_is_published_beyond_localhost():
    assert "\nUSER 10001:10001\n" in (ROOT / "Dockerfile").read_text()
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"].values()
    users = {service.get("user") for service in services}
    assert users == {None, "postgres", "${OWNER:-10001:10001}"}
    published = [port for service in services for port in service.get("ports", [])]
    assert published == ["127.0.0.1:${LEDGER_PORT:-8400}:8400", "127.0.0.1:${PAGE_PORT:-8401}:8401"]


def test_docker_compose_reads_the_file_and_the_released_variables():
    if (program := compose_program()) is None:
        pytest.skip("Docker Compose 2.20 or later is not installed")
    variables = {"PROTOCOL": "seq", "EPSILON": "0.3", "ADVERSARY": "late", "ATTACK_BUDGET": "7"}
    environment = {"PATH": os.environ["PATH"], "OPTIONS": "--label 'A b'", **variables}
    command = [program, "--profile", "*", "config", "--format", "json"]
    setup = json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))["services"][
        "setup"
    ]
    assert setup["command"] == ["--label", "A b"]
    assert {name: setup["environment"][f"FAIRDRAW_{name}"] for name in variables} == variables

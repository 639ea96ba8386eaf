import json
import os
import shlex
from importlib.metadata import version

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from fairdraw.cli import app
from fairdraw_player.adversaries import ADVERSARIES
from tests.support.memory import EXAMPLES
from tests.support.network import cli


def commands(command, words=()):
    yield words, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


COMMANDS = dict(commands(get_command(app)))


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_each_help_has_an_example_that_parses(words):
    shown = CliRunner().invoke(app, [*words, "--help"], env={"COLUMNS": "300"}).output
    example = shlex.split(shown.partition("Example: fairdraw ")[2].partition("\n")[0])
    assert example[: len(words)] == list(words)
    path = max((path for path in COMMANDS if list(path) == example[: len(path)]), key=len)
    COMMANDS[path].make_context("fairdraw", example[len(path) :])
    assert all((EXAMPLES.parent / word).exists() for word in example if "examples/" in word)


def test_version():
    assert cli("--version").stdout == f"fairdraw {version('fairdraw')}\n"


def test_shell_completion():
    line = {"COMP_WORDS": "fairdraw run --attack-b", "COMP_CWORD": "2"}
    environment = os.environ | line | {"_FAIRDRAW_COMPLETE": "complete_bash"}
    assert cli(env=environment).stdout.split() == ["--attack-budget"]


def test_adversaries_are_listed_one_a_line():
    names = [line.split()[0] for line in cli("attack", "--list").stdout.splitlines()[1:]]
    assert names == [*ADVERSARIES, "optimal"]


def test_a_flag_overrides_its_variable():
    def samples(*flags):
        command = ["plan", EXAMPLES / "pair-8.json", "--json", *flags]
        return json.loads(cli(*command, env=os.environ | {"FAIRDRAW_SAMPLES": "7"}).stdout)[
            "samples"
        ]

    assert (samples(), samples("--samples", 9)) == (7, 9)

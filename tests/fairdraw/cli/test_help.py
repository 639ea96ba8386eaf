import json
import os
import re
import shlex
from importlib.metadata import version

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from fairdraw.cli import app
from fairdraw_common.sampling.protocols import PROTOCOLS
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_player.adversaries import ADVERSARIES
from tests.support.memory import EXAMPLES
from tests.support.network import cli


def commands(command, words=()):
    yield words, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


COMMANDS = dict(commands(get_command(app)))


def help_of(*words):
    return CliRunner().invoke(app, [*words, "--help"], env={"COLUMNS": "400"}).output


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_each_help_has_an_example_that_parses(words):
    shown = help_of(*words)
    examples = re.findall(r"Example: fairdraw (.*)", re.sub(r"\\ *\n", "", shown))
    assert examples
    for example in (shlex.split(line, comments=True) for line in examples):
        assert example[: len(words)] == list(words)
        path = max((path for path in COMMANDS if list(path) == example[: len(path)]), key=len)
        COMMANDS[path].make_context("fairdraw", example[len(path) :])
    assert not re.findall(r"--[\w-]+ +<(?:bool|int|str|float|path)", shown)
    assert not re.findall(r"\b(?:examples|docs|docker)/", shown), "the wheel has no such folder"


def test_run_leads_with_the_few_flags_that_a_newcomer_needs():
    flags = re.findall(r"^│ (--[\w-]+)", help_of("run"), re.MULTILINE)
    assert flags[:5] == ["--pot", "--protocol", "--within", "--out", "--config"]
    assert flags.index("--adversary") < flags.index("--sheet")


@pytest.mark.parametrize(("flag", "names"), [("--protocol", PROTOCOLS), ("--rule", Protocol.rules)])
def test_the_help_names_every_choice(flag, names):
    (line,) = re.findall(rf"^│ {flag} .*", help_of("run"), re.MULTILINE)
    assert all(name in line for name in names)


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

"""An option is one field, from which its flag is made. Equal options give equal terms."""

import dataclasses
import itertools
import json
import pickle
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

import pytest
import typer
from typer.testing import CliRunner

from fairdraw import BadInput, Options
from fairdraw.cli import app
from fairdraw.cli.command import Command
from fairdraw.cli.options.groups import grouped
from fairdraw.local.run import local_parameters
from fairdraw.options.flags import Flag
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.pair import Pair
from tests.support.errors import refused
from tests.support.memory import EXAMPLES

CHOICES = [
    {},
    {"asynchronous": True},
    {"asynchronous": True, "round_timeout": 10},
    {"asynchronous": True, "protocol": "naive"},
    {"within": 1},
    {"within": 1, "epsilon": "0.1"},
    {"within": 1, "protocol": "naive"},
    {"within": "3%", "asynchronous": True, "pot": "100.00", "negative": "zero"},
    {"evaluations": 50, "worth": (0, 2)},
    {"join_timeout": 3600},
    {"protocol": "naive", "epsilon": "0.1", "bound": "paper", "round_timeout": 10},
]


def outcomes(options):
    """The terms between machines and on one, or why there are none."""
    try:
        return resolve(options, Pair(8)), local_parameters(options, Pair(8))
    except BadInput as error:
        return str(error)


@pytest.mark.parametrize("chosen", CHOICES, ids=str)
def test_options_survive_json_and_pickle(chosen):
    options = Options(**chosen)
    from_json = Options(**json.loads(json.dumps(dataclasses.asdict(options))))
    for copy in (from_json, pickle.loads(pickle.dumps(options))):
        assert (copy, hash(copy), outcomes(copy)) == (options, hash(options), outcomes(options))


def test_options_are_equal_only_if_their_terms_are():
    pots = [{"pot": Decimal("1.00")}, {"pot": Decimal("1.000")}, {"pot": 1}]
    for one, other in itertools.combinations([Options(**each) for each in CHOICES + pots], 2):
        assert one != other or outcomes(one) == outcomes(other)


@pytest.mark.parametrize("chosen", CHOICES, ids=str)
def test_replacing_an_option_moves_the_defaults_that_depend_on_it(chosen):
    assert dataclasses.replace(Options(), **chosen) == Options(**chosen)
    plain = {name: getattr(Options(), name) for name in chosen}
    assert dataclasses.replace(Options(**chosen), **plain) == Options()


def test_the_released_defaults_can_still_be_read():
    names = ("protocol", "epsilon", "bound", "round_timeout", "join_timeout", "negative")
    assert [getattr(Options(), name) for name in names] == [
        "naive",
        "0.1",
        "paper",
        10,
        3600,
        "pay",
    ]


@pytest.mark.parametrize(("name", "protocol"), [("NaivePerm", "naive"), ("SeqPerm", "seq")])
def test_the_papers_names_for_its_protocols(name, protocol):
    assert outcomes(Options(protocol=name)) == outcomes(Options(protocol=protocol))


@dataclasses.dataclass(frozen=True)
class Picnic:
    guests: Annotated[int, Flag("How many come.", "N", least=1)] = 4
    menu_file: Annotated[str | Path | None, Flag("What they eat.", "FILE")] = None
    dishes: Annotated[list[str] | None, Flag("One dish.", "NAME", name="--dish")] = None
    weather: Annotated[Literal["dry", "wet"], Flag("What to expect.")] = "dry"
    early: Annotated[bool, Flag("Start at nine.")] = False


def test_a_field_makes_its_flag_and_its_help():
    toy, seen = typer.Typer(), []

    @toy.command(cls=Command)
    @grouped
    def picnic(plan: Picnic):
        seen.append(plan)

    flags = "--guests 2 --menu-file m --dish a --dish b --weather wet --early"
    statuses = [CliRunner().invoke(toy, line).exit_code for line in ("", flags, "--guests 0")]
    assert statuses == [0, 0, 2]
    assert seen == [Picnic(), Picnic(2, Path("m"), ["a", "b"], "wet", True)]
    shown = CliRunner().invoke(toy, "--help", env={"COLUMNS": "200"}).output
    assert "How many come. Default: 4." in shown


def test_help_imports_no_heavy_library():
    code = "import sys, fairdraw.cli; print({'numpy', 'pydantic', 'httpx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("verify nowhere --kind bogus --model nonsense", "--kind.* would have no effect without"),
        ("verify nowhere --decimal comma", "--decimal would have no effect without --game"),
        ("verify nowhere --game data --test t.csv --quota 3", "--quota would have no effect"),
        ("attest nowhere --key k --members a", "--members would have no effect"),
    ],
)
def test_an_option_that_would_have_no_effect_is_refused(line, message):
    with refused(message):
        CliRunner().invoke(app, line, catch_exceptions=False)


def test_options_of_speed_are_let_through_with_a_word():
    line = ["game", str(EXAMPLES / "channels.csv"), "--jobs", "2"]
    assert "no use for --jobs" in CliRunner().invoke(app, line, catch_exceptions=False).stderr


@pytest.mark.parametrize("budget", [8, 9, 10**6])
@pytest.mark.parametrize("pot", [[], ["--pot", "100.00"]])
def test_a_budget_for_every_coalition_is_planned_as_exact(budget, pot):
    line = ["plan", str(EXAMPLES / "channels.csv"), "--evaluations", str(budget), *pot, "--json"]
    planned = json.loads(CliRunner().invoke(app, line, catch_exceptions=False).stdout)
    assert (planned["evaluations"], planned["margin"]) == (8, 0.01 if pot else 0)
    assert planned["warnings"] == []

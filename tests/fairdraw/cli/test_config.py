"""`--config FILE`"""

import json
import shlex
import shutil

import pytest
from typer.testing import CliRunner

from fairdraw.cli import app
from tests.support.errors import refused
from tests.support.memory import EXAMPLES

CHANNELS = EXAMPLES / "channels.csv"


@pytest.fixture
def configured(tmp_path):
    def invoke(text, command, *flags, encoding="utf-8", env=None):
        (tmp_path / "terms.toml").write_text(text, encoding)
        line = [command, "--config", tmp_path / "terms.toml", *flags, "--json"]
        result = CliRunner().invoke(app, list(map(str, line)), catch_exceptions=False, env=env)
        return json.loads(result.stdout)

    return invoke


def test_the_file_gives_what_the_flags_give(configured):
    text = 'samples = 70\nprotocol = "seeded"\nasync = true\nround-timeout = "1h"\npot = 1_000.00'
    flags = shlex.split("--samples 70 --protocol seeded --async --round-timeout 1h --pot 1000.00")
    assert configured(text, "plan", CHANNELS) == configured("", "plan", CHANNELS, *flags)
    assert configured(text, "plan", CHANNELS)["samples"] == 70


def test_a_flag_overrides_a_variable_and_both_the_file(configured):
    def samples(*flags, **env):
        return configured("samples = 5", "plan", CHANNELS, *flags, env=env)["samples"]

    variable = {"FAIRDRAW_SAMPLES": "6"}
    assert (samples(), samples(**variable), samples("--samples", 7, **variable)) == (5, 6, 7)


def test_one_file_serves_several_commands(configured):
    text = 'samples = 5\n[plan]\nsamples = 6\n[create]\nroster = ["keys"]'
    assert configured(text, "plan", CHANNELS)["samples"] == 6


def test_game_passes_over_the_terms_of_a_run_and_says_so(tmp_path):
    (file := tmp_path / "terms.toml").write_text('pot = 3.60\nwithin = "1%"\nroster = "keys"')
    shown = CliRunner().invoke(app, ["game", str(CHANNELS), "--config", str(file)])
    assert "1.74" in shown.stdout
    assert "terms.toml sets pot. `game` has no use for within, roster." in shown.stderr


def test_a_variable_turns_off_a_switch(configured):
    assert configured("async = true", "plan", CHANNELS)["protocol"] == "seeded"
    off = {"FAIRDRAW_ASYNC": "0"}
    assert configured("async = true", "plan", CHANNELS, env=off)["protocol"] == "naive"


def test_a_file_of_code_is_found_beside_the_file(configured, tmp_path):
    (tmp_path / "game.json").write_text('{"kind": "python", "players": ["a", "b"]}')
    (tmp_path / "beside.py").write_text("def worth(members):\n    return 7 * len(members)\n")
    assert configured('game = "game.json"\nutility = "beside.py:worth"', "game")["total"] == 14


def test_a_path_starts_from_the_files_folder(configured, tmp_path):
    shutil.copy(CHANNELS, tmp_path / "ours.csv")
    assert configured('game = "ours.csv"\nout = "paid"', "game")["total"] == 360
    assert (tmp_path / "paid/shares.csv").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_pot_keeps_its_decimal_places(configured, encoding):
    players = configured("pot = 360.000\r\n", "game", CHANNELS, encoding=encoding)["players"]
    assert players[0]["payout"] == "173.334"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("whithin = 3", "no option of `plan` called 'whithin'. The nearest is 'within'"),
        ("round_timeout = 3", "The nearest is 'round-timeout'"),
        ("asynchronous = true", "The nearest is 'async'"),
        ("[plan]\nsmaples = 3", "The nearest is 'samples'"),
        ("[craete]\npot = 3", "no command called 'craete'. The nearest is 'create'"),
        ('[create]\nrooster = "keys"', "no option of `create` called 'rooster'.*'roster'"),
        ("port = 100", r"`plan` takes no port. Put it under a heading such as \[ledger\]"),
        ("[lab.simulate]\nrnus = 3", "no option of `simulate` called 'rnus'.*'runs'"),
        ('config = "terms.toml"', "no option of `plan` called 'config'"),
        ('async = "no"', "async: must be true or false"),
        ("label = true", "label: takes text or a number, not true"),
        ("pot = [1, 2]", "pot: takes one value"),
        ("samples = 1.5", "terms.toml: samples: "),
        ("protocol = seeded", r"terms.toml: this is not TOML.*line 1.*Text goes in quotes"),
        ("pot = 1\npot = 2", "not TOML"),
        ("pot = " + "[" * 5000, "not TOML"),
        ("#" * 2**21, "at most 1 MiB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_refused_with_its_cause(configured, text, message):
    with refused(message):
        configured(text, "plan", CHANNELS)


def test_a_file_in_another_encoding_is_not_told_of_an_option_that_cannot_help(configured):
    with refused("terms.toml: cannot tell what its characters are; save the file as UTF-8$"):
        configured('label = "Третий квартал"', "plan", CHANNELS, encoding="cp1251")


def test_a_missing_file_is_named():
    with refused("nowhere.toml: No such file"):
        CliRunner().invoke(app, "plan --config nowhere.toml", catch_exceptions=False)

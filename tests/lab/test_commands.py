import json
import subprocess
import sys

import pytest

from fairdraw.cli import main
from tests.support.memory import EXAMPLES

PAIR = str(EXAMPLES / "pair-8.json")
WORST_CASE = ("worst-case", str(EXAMPLES / "coauthors-14.json"), "--victim", "author")
SIMULATE = ("simulate", PAIR, "--processes", "1", "--runs", "20")


@pytest.fixture
def lab(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fairdraw", "lab", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def without_the_extra(*arguments):
    script = (
        "import sys; sys.modules.update(numba=None, llvmlite=None, matplotlib=None); "
        "from fairdraw.cli import main; main()"
    )
    command = [sys.executable, "-c", script, "lab", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_worst_case_gives_the_least_samples_or_the_share(lab):
    _, out, _ = lab(*WORST_CASE, "--budget", "5", "--epsilon", "0.1")
    assert "Least samples for ε = 0.1: 27\n" in out
    _, out, _ = lab(*WORST_CASE, "--budget", "5", "--samples", "3", "--json")
    assert json.loads(out) == pytest.approx(
        {"samples": 3, "expected": 1.370308312, "shapley": 38 / 15, "error": 0}
    )


def test_simulate_counts_the_runs_in_which_the_promise_was_given(lab):
    arguments = (*SIMULATE, "--victim", "p1", "--protocol", "seeded")
    _, out, _ = lab(*arguments, "--json")
    found = json.loads(out)
    assert found["promise"] == {"given": 20, "failed": 0}
    assert found["share"]["percentiles"]["0"] < found["shapley"] == 1
    assert "Promise given in 20 runs, failed in 0" in lab(*arguments)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*WORST_CASE, "--budget", "5"), "either --samples or --epsilon"),
        ((*WORST_CASE, "--budget", "5", "--samples", "1", "--epsilon", "0.1"), "either"),
        ((*WORST_CASE, "--budget", "5", "--epsilon", "0"), "--epsilon must be"),
        ((*WORST_CASE, "--budget", "5", "--epsilon", "nan"), "--epsilon must be"),
        (("worst-case", PAIR, "--victim", "p9", "--budget", "1", "--samples", "1"), "p9"),
        (SIMULATE, "give --victim"),
        ((*SIMULATE, "--victim", "p1", "--attack-budget", "1"), "need --adversary"),
        ((*SIMULATE, "--victim", "p1", "--adversary", "optimal"), "--protocol seq"),
    ],
)
def test_bad_input_is_explained(lab, arguments, message):
    status, out, err = lab(*arguments)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    "arguments",
    [
        ("paper",),
        (*WORST_CASE, "--budget", "1", "--samples", "1"),
        (*SIMULATE, "--victim", "p1", "--protocol", "seq", "--adversary", "optimal"),
    ],
)
def test_a_missing_extra_gives_the_line_that_installs_it(arguments):
    result = without_the_extra(*arguments)
    assert result.returncode == 2
    assert 'pip install ".[lab]"' in result.stderr


def test_simulating_other_adversaries_needs_no_extra():
    result = without_the_extra(*SIMULATE, "--victim", "p1", "--samples", "5", "--json")
    assert json.loads(result.stdout)["complete"] == 20


def test_the_attackers_budget_has_one_name_in_every_command(lab):
    arguments = (*WORST_CASE, "--samples", "3", "--json")
    assert lab(*arguments, "--attack-budget", "5") == lab(*arguments, "--budget", "5")


def test_under_the_adaptive_rule_samples_and_violations_are_of_the_same_run(lab):
    cheaters = ("--adversary", "shift", "--victim", "p1", "--attack-rate", "0.05")
    found = json.loads(lab(*SIMULATE, "--runs", "1", "--rule", "adaptive", *cheaters, "--json")[1])
    samples, violations, used = (
        found[k]["mean"] for k in ("samples", "violations", "samples_used")
    )
    assert 0.05 * used < violations <= 0.05 * samples

"""The verdict leads the terminal's output and decides the exit status, wherever output goes."""

import os
import subprocess

import pytest

from fairdraw import Attack
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.table import Table
from tests.support.memory import EXAMPLES, MemoryRun, example
from tests.support.network import FAIRDRAW, PATIENCE, cli


def verified(tmp_path, run, *flags, status=0):
    (tmp_path / "t.jsonl").write_bytes(run.finish().transcript)
    return cli("verify", tmp_path / "t.jsonl", "--run", run.terms.run.hex(), *flags, status=status)


@pytest.mark.parametrize(
    ("label", "flags", "status"),
    [(None, (), 0), (None, ("--require-guarantee",), 1), ("Fee", (), 1)],
)
def test_a_run_that_guarantees_nothing(tmp_path, label, flags, status):
    run = MemoryRun(Pair(2), Attack("shift", victim="p1"), samples=20, batch=20, label=label)
    shown = verified(tmp_path, run, *flags, status=status)
    assert shown.stdout.startswith("No guarantee: do not pay on these figures.\n")
    assert not {"Verified:", "Complete:"} & set((shown.stdout + shown.stderr).split())


@pytest.mark.parametrize(("epsilon", "colour"), [("0.02", "32"), ("0.5", "33")])
def test_only_a_verdict_with_no_reservation_is_green(tmp_path, monkeypatch, epsilon, colour):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    run = MemoryRun(Pair(2), protocol="seeded", epsilon=epsilon, pot="100.00")
    assert verified(tmp_path, run).stdout.startswith(f"\x1b[1;{colour}mGuaranteed for all 2")


def test_a_wide_margin_is_still_a_guarantee_and_a_negative_total_is_not(tmp_path):
    wide = MemoryRun(Pair(2), protocol="seeded", samples=100, pot="100.00")
    assert "do not pay unless" in verified(tmp_path, wide, "--require-guarantee").stdout
    losing = MemoryRun(Table("ab", [0, -1, -2, -4]), protocol="seeded", samples=500, pot="10.00")
    assert "Nothing to pay" in verified(tmp_path, losing, "--require-guarantee", status=1).stdout


def test_a_cost_is_headed_as_what_is_to_pay(tmp_path):
    run = MemoryRun(example("plant.csv"), protocol="seeded", pot="5200000.00", currency="USD")
    shown = verified(tmp_path, run, "--require-guarantee").stdout
    assert (shown.startswith("Guaranteed for all 3"), "To pay (USD)" in shown) == (True, True)
    assert "Payout" not in shown


@pytest.mark.parametrize("command", [("game", EXAMPLES / "channels.csv"), ("--help",)])
def test_output_to_a_full_disk_is_an_error_and_no_traceback(command):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run(
            [*FAIRDRAW, *command], stdout=full, stderr=subprocess.PIPE, text=True, timeout=PATIENCE
        )
    assert done.returncode == 2
    assert done.stderr.endswith("error: cannot write the output: No space left on device\n")


def test_redirected_output_is_utf_8_whatever_the_code_page():
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "Γ" in cli("run", "--help", env=windows, encoding="utf-8").stdout

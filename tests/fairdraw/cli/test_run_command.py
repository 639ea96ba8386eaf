"""`fairdraw run` and `verify`, as a user at a terminal meets them."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import httpx
import psutil
import pytest

from tests.support.memory import EXAMPLES
from tests.support.network import PATIENCE, SHORT_ROUND, cli, started, until

CHANNELS = EXAMPLES / "channels.csv"


@contextmanager
def run_in_progress(*arguments, **options):
    """The launcher, its processes by role, and the run's address on the evaluator."""
    with started("run", *arguments, "--serve", **options) as launcher:
        line = next(line for line in launcher.stderr if line.startswith("Watch it at"))
        url = line.split()[-1].replace("#", "v1")
        until(lambda: status_at(url)["round"] > 2)
        roles = {}
        for child in psutil.Process(launcher.pid).children():
            roles.setdefault(child.cmdline()[-1], []).append(child)
        yield launcher, roles, url


def status_at(url):
    return httpx.get(url, timeout=PATIENCE, trust_env=False).json()


def finish_serving(launcher):
    next(line for line in launcher.stderr if line.startswith("Serving until"))
    launcher.send_signal(signal.SIGINT)
    output = launcher.stdout.read()
    assert launcher.wait() == 0
    return json.loads(output)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_demo_and_its_transcript(tmp_path):
    demo = [sys.executable, EXAMPLES / "demo.py"]
    output = subprocess.check_output(demo, cwd=tmp_path, text=True)
    attacked, protected, exact = map(float, re.findall(r"\b\d\.\d{3,}\b", output)[:3])
    assert (attacked, exact) == (0, pytest.approx(38 / 15, abs=1e-3))
    assert protected >= 0.9 * 38 / 15
    (transcript,) = tmp_path.rglob("transcript.jsonl")
    assert str(transcript.relative_to(tmp_path)) in output
    verified = cli("verify", transcript, "--json")
    report = json.loads(verified.stdout)
    assert report == json.loads((transcript.parent / "report.json").read_text())
    assert (report["samples"], report["violations"]) == (11_983, 100)
    assert "nobody has checked whose keys" in verified.stderr

    lines = transcript.read_bytes().splitlines(keepends=True)
    transcript.write_bytes(b"".join(lines[:4] + lines[5:]))
    failed = cli("verify", transcript, "--json", status=3)
    assert (failed.stdout, "block 3" in failed.stderr) == ("", True)


@pytest.mark.parametrize("ending", ["Ctrl-C", "kill -9", "the ledger dies"])
def test_nothing_is_left_behind(ending, tmp_path):
    endless = [CHANNELS, "--samples", 10**6, "--batch", 1]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with run_in_progress(*endless, env=environment) as (launcher, roles, _):
        assert {role: len(roles[role]) for role in roles} == {
            "ledger": 1,
            "evaluator": 1,
            "players": 3,
        }
        if ending == "the ledger dies":
            roles["ledger"][0].kill()
        else:
            launcher.send_signal(signal.SIGINT if ending == "Ctrl-C" else signal.SIGKILL)
        assert "Traceback" not in launcher.stderr.read()
        assert launcher.wait() == {"Ctrl-C": 130, "kill -9": -9, "the ledger dies": 1}[ending]
        until(lambda: all(has_ended(child) for role in roles.values() for child in role))
    assert list(tmp_path.iterdir()) == []


def test_a_killed_player_is_recorded_and_the_run_ends():
    terms = ["--samples", 1000, "--batch", 1, "--round-timeout", SHORT_ROUND, "--patience", 1]
    with run_in_progress(CHANNELS, *terms, "--json") as (launcher, roles, _):
        roles["players"][0].kill()
        report = finish_serving(launcher)
    assert (report["status"], report["violations"] <= 1) == ("complete", True)
    assert sorted(player["absent"] > 0 for player in report["players"]) == [False, False, True]


def test_a_slow_player_among_65_is_named_with_its_deadline(tmp_path):
    (tmp_path / "game.json").write_text('{"kind": "pair", "n": 65}')
    terms = ["--samples", 40, "--batch", 1, "--round-timeout", SHORT_ROUND, "--json"]
    # The coalition follows the protocol, so the one other process is p65 alone.
    cast = ["--adversary", "shift", "--victim", "p65", "--attack-budget", 0]
    with run_in_progress(tmp_path / "game.json", *terms, *cast) as (launcher, roles, url):
        roles["players"][0].suspend()
        try:
            stopped_in = status_at(url)["round"]
            until(lambda: status_at(url)["round"] > stopped_in + 1)
        finally:
            roles["players"][0].resume()
        notes = " ".join(finish_serving(launcher)["notes"])
    assert re.search(r"p65 missed .*round \d+.*--round-timeout", notes), notes


def test_names_and_cents_survive_from_file_to_payout(tmp_path):
    names = ["Paid Search", "1", "12", "C's", "Malmö", "R&D", "a,b", "[red]x", "=1+1"]
    edges = [{"members": [name]} for name in names]
    game = {"kind": "synergy", "players": names, "edges": edges}
    (tmp_path / "game.json").write_text(json.dumps(game))
    terms = ["--samples", 7, "--batch", 4, "--pot", "100.00", "--processes", 2, "--out", "out"]
    ran = cli("run", "game.json", *terms, cwd=tmp_path)
    assert all(f"\n{name} " in ran.stdout for name in names)
    assert "\x1b" not in ran.stdout + ran.stderr
    assert cli("verify", "out", cwd=tmp_path).stdout == ran.stdout
    report = json.loads((tmp_path / "out/report.json").read_text())
    assert (report["samples"], [player["name"] for player in report["players"]]) == (7, names)
    assert sorted(player["payout"] for player in report["players"]) == ["11.11"] * 8 + ["11.12"]
    assert "'=1+1" in (tmp_path / "out/shares.csv").read_text("utf-8-sig")
    assert "Malm" in (tmp_path / "out/report.html").read_text()


def test_an_unlimited_attack_ends_incomplete():
    cast = ["--adversary", "shift", "--victim", "p1"]
    ran = cli("run", EXAMPLES / "pair-8.json", "--epsilon", 0.5, *cast, "--json", status=1)
    report = json.loads(ran.stdout)
    assert (report["status"], report["guarantee"]["kind"]) == ("incomplete", "none")
    assert "--protocol" not in ran.stderr  # A demonstration does not advertise another.


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--samples", 0], "--samples"),
        (["--victim", "search"], "need --adversary"),
        (["--adversary", "shift", "--victim", "nobody"], "nobody"),
        (["--out", CHANNELS], "cannot write to the folder"),
    ],
)
def test_bad_input_is_refused_before_anything_starts(arguments, cause):
    refused = cli("run", CHANNELS, *arguments, "--json", status=2)
    assert (refused.stdout, cause in refused.stderr) == ("", True)


@pytest.mark.parametrize("no_color", [False, True])
def test_progress_is_shown_on_a_terminal_and_heeds_no_color(no_color):
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm-256color", "NO_COLOR": "1" * no_color}
    shown = b""
    with started(
        "run", CHANNELS, "--samples", 9, "--json", stderr=terminal, env=environment
    ) as ran:
        os.close(terminal)
        with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as stream:
            while chunk := stream.read(4096):
                shown += chunk
        assert json.load(ran.stdout)["samples"] == 9
    assert b"Verifying" in shown
    assert bool(re.search(rb"\x1b\[3[0-8]", shown)) != no_color

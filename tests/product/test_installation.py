"""What a user installs works from outside the checkout, with its run-time dependencies alone."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import typer

from fairdraw.cli import app
from tests.support.network import PATIENCE

ROOT = Path(__file__).parents[2]
EVERY_COMMAND = ROOT / "tests/support/every_command.sh"
PIP = [sys.executable, "-m", "pip", "--quiet"]


def commands_of(group, prefix="fairdraw"):
    for name, command in group.commands.items():
        is_group = hasattr(command, "commands")
        yield from commands_of(command, f"{prefix} {name}") if is_group else [f"{prefix} {name}"]


def test_the_script_names_every_command():
    script = EVERY_COMMAND.read_text()
    assert [one for one in commands_of(typer.main.get_command(app)) if one not in script] == []


@pytest.mark.timeout(10 * PATIENCE)
def test_the_wheel_runs_every_command_and_a_git_url_installs_too(tmp_path):
    venv, work = tmp_path / "venv", tmp_path / "work"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    install = [*PIP, "--python", venv / "bin/python", "install", "--no-compile"]
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*install, wheel], check=True)

    with zipfile.ZipFile(wheel) as archive:
        assert "fairdraw/py.typed" in archive.namelist()
        (metadata,) = (archive.read(n).decode() for n in archive.namelist() if "METADATA" in n)
    assert "Shapley" in metadata.partition("\n\n")[2]
    assert not re.findall(r"\]\((?!https?:)[^)]*\)", metadata)

    # Only what a slim image has: no pgrep, for one.
    for program in ("sh", "mkdir", "sleep"):
        (venv / "bin" / program).symlink_to(shutil.which(program))
    environment = {"PATH": str(venv / "bin"), "XDG_CACHE_HOME": os.environ["XDG_CACHE_HOME"]}
    work.mkdir()

    def run(*command):
        done = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
        return done.stdout

    assert str(venv) in run("python", "-c", "import fairdraw_server as s; print(s.__file__)")
    assert run("sh", EVERY_COMMAND).endswith("Every command ran.\n")
    report = json.loads((work / "attacked/report.json").read_bytes())
    assert (report["status"], report["samples"]) == ("complete", 20)

    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    subprocess.run([*install, "--no-deps", "--force-reinstall", f"git+{ROOT.as_uri()}"], check=True)
    assert json.loads(run("fairdraw", "verify", "attacked", "--json")) == report


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("fairdraw.cli", {"numpy", "pydantic", "httpx", "cryptography", "fastapi"}),
        ("fairdraw.roles.player", {"fastapi", "numba", "matplotlib", "openpyxl"}),
    ],
)
def test_only_what_is_needed_is_imported(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert module in loaded
    assert not unwanted & set(loaded)

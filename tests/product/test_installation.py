"""The distribution works from outside the checkout. Dependencies come from this environment."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_runs_the_main_job(source, tmp_path):
    venv = tmp_path / "venv"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    python = venv / "bin/python"
    subprocess.run([*PIP, "--python", python, "install", "--no-deps", source(tmp_path)], check=True)
    # A folder named in a .pth file is not searched for more of them, so the checkout stays unseen.
    packages = next(venv.glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    (tmp_path / "game.json").write_text('{"kind": "pair", "n": 3}')

    def run(*command):
        environment = {name: os.environ[name] for name in ("PATH", "XDG_CACHE_HOME")}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert str(venv) in run(python, "-c", "import fairdraw_server as s; print(s.__file__)")
    cast = ["--adversary", "shift", "--victim", "p1", "--attack-budget", "5"]
    terms = ["--rule", "known", "--budget", "5", "--epsilon", "0.3", "--out", "out", "--json"]
    report = json.loads(run(venv / "bin/fairdraw", "run", "game.json", *terms, *cast))
    assert (report["status"], report["violations"] > 0) == ("complete", True)
    assert "p1" in report["guarantee"]["covers"]
    assert json.loads(run(venv / "bin/fairdraw", "verify", "out", "--json")) == report
    assert (packages / "fairdraw/py.typed").exists()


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

"""Runs the demonstration or the tests on any system, after setting up .venv. It needs only Python.

Usage:
    python dev.py demo     installs fairdraw, and plays a run with cheaters
    python dev.py test     also installs the tools, and runs the tests; more arguments go to pytest
    python dev.py install  only installs fairdraw
    python dev.py tools    only installs it with the tools
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PACKAGES = {
    "install": ["-e", "."],
    "tools": ["-e", ".[lab,postgres,dask,data,examples,test]", "-c", "requirements.lock"],
}


def run(*command: object) -> int:
    # Tests start many processes, which would each compile the source again.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    return subprocess.call([str(part) for part in command], cwd=ROOT, env=environment)


def set_up(what: str) -> None:
    """Install fairdraw in .venv, unless that was done since its dependencies last changed."""
    done = VENV / f".{what}"
    changed = max((ROOT / name).stat().st_mtime for name in ("pyproject.toml", "requirements.lock"))
    if done.exists() and done.stat().st_mtime >= changed:
        return
    # A venv that failed half way has a Python and no pip.
    has_pip = any(PYTHON.parent.glob("pip*"))
    if not has_pip and run(sys.executable, "-m", "venv", VENV):
        sys.exit("Cannot make .venv. On Debian or Ubuntu, install python3-venv and try again.")
    print(f"Installing into {VENV.name}, which takes a minute the first time.", flush=True)
    if run(PYTHON, "-m", "pip", "install", "--quiet", *PACKAGES[what]):
        sys.exit("The installation failed.")
    for stamp in (done, VENV / ".install"):
        stamp.touch()


def main(task: str = "", *arguments: str) -> int:
    if task not in ("demo", "test", *PACKAGES):
        sys.exit(__doc__)
    set_up({"demo": "install", "test": "tools"}.get(task, task))
    if task == "demo":
        return run(PYTHON, "examples/demo.py")
    if task == "test":
        return run(PYTHON, "-m", "pytest", "-n", "auto", "--dist", "worksteal", *arguments)
    return 0


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("fairdraw needs Python 3.11 or later. With make, name one: make PYTHON=python3.12")
    sys.exit(main(*sys.argv[1:]))

"""The manual's `sh` and `python` blocks, run as a reader would, and its links."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.network import PATIENCE

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]
_SET_UP = "python3 -m venv "  # The tests of installation cover this.
_SERVICES = ("fairdraw ledger", "fairdraw evaluator")


class Reader:
    """Has a checkout and a few terminals. Only the ports differ from the manual's."""

    def __init__(self, folder, terminals):
        shutil.copytree(ROOT / "examples", folder / "examples")
        self.folder, self._terminals = folder, terminals
        self._home, self._variables = folder, ""
        with (
            socket.create_server(("127.0.0.1", 0)) as one,
            socket.create_server(("127.0.0.1", 0)) as other,
        ):
            self._ports = {"8400": one.getsockname()[1], "8401": other.getsockname()[1]}

    def follow(self, page):
        """Returns what the commands printed. The page's Python runs last, as one script."""
        text = re.sub("840[01]", lambda port: str(self._ports[port[0]]), (ROOT / page).read_text())
        printed = "".join(map(self._type, blocks(text, "sh")))
        script = self._start(f"exec {sys.executable} -")
        return printed + self._finish(script, "".join(blocks(text, "python")))

    def _type(self, block):
        commands = block.replace("\\\n", "").splitlines()
        return "".join(self._enter(line) for line in commands if not line.startswith(_SET_UP))

    def _enter(self, command):
        if command.startswith(_SERVICES):
            assert self._start(f"exec {command}").stdout.readline().startswith("Listening")
        elif command.startswith("cd "):
            self.folder /= command.removeprefix("cd ")
        elif re.match(r"\w+=", command):
            self._variables += command + "\n"
        else:
            return self._finish(self._start(command))
        return ""

    def _start(self, command):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        process = subprocess.Popen(
            ["sh", "-c", self._variables + command],
            cwd=self.folder,
            env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"} | self._packages(command),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self._terminals.enter_context(process)
        self._terminals.callback(process.kill)
        return process

    def _packages(self, command):
        """A clinic has no scikit-learn."""
        if "$VISIT" not in command:
            return {}
        lacking = self._home / "lacking"
        lacking.mkdir(exist_ok=True)
        (lacking / "sklearn.py").write_text("raise ImportError")
        paths = (str(lacking), os.environ.get("PYTHONPATH"))
        return {"PYTHONPATH": os.pathsep.join(filter(None, paths))}

    def _finish(self, process, typed=""):
        printed, told = process.communicate(typed, timeout=5 * PATIENCE)
        command = process.args[-1].splitlines()[-1]
        assert process.returncode in ((0, 4) if "$VISIT" in command else (0,)), (command, told)
        assert "Traceback" not in told
        return printed


@pytest.fixture
def reader(tmp_path):
    with ExitStack() as terminals:
        yield Reader(tmp_path, terminals)


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def assert_shows(printed, page, block=0):
    words = blocks((ROOT / page).read_text(), "text")[block].split()
    assert " ".join(words) in " ".join(printed.split())


def test_the_readme(reader):
    assert reader.follow("README.md").count("Guaranteed for all 25 players: you can pay") == 2


@pytest.mark.timeout(10 * PATIENCE)
def test_the_walk_through_and_the_rest_tour(reader):
    printed = reader.follow("docs/walkthrough.md")
    verdict, statement, signed = blocks((ROOT / "docs/walkthrough.md").read_text(), "text")[
        0
    ].split("\n")[:3]
    assert (printed.count(verdict), printed.count(signed)) == (25 + 1, 1 + 2)
    assert printed.count(statement.partition(" 9")[0]) == 25 + 1
    assert printed.count("Guaranteed for all 25 players: you can pay") == 2
    report = json.loads((reader.folder / "clinic-01/result/report.json").read_bytes())
    assert 0 < max(float(player["payout_margin"]) for player in report["players"]) <= 1000
    rows = {file.stem: file.read_bytes().splitlines()[1:] for file in reader.folder.glob("data/*")}
    for name in rows:
        held = b"".join(file.read_bytes() for file in (reader.folder / name).rglob("*.*"))
        assert {owner for owner in rows if any(row[:30] in held for row in rows[owner][:2])} == {
            name
        }
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    assert reader.follow("docs/rest.md").count('"status":"complete"') == 1


def test_the_python_page(reader):
    assert reader.follow("docs/python.md").startswith("search 4")


def test_the_page_on_choosing(reader):
    assert_shows(reader.follow("docs/choosing.md"), "docs/choosing.md")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]

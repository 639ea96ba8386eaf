"""The manual's `sh` and `python` blocks, run as a reader would, and its links."""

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
_SET_UP = ("make ", ". .venv/")  # test_installation.py covers these.
_SERVICES = ("fairdraw ledger", "fairdraw evaluator")


class Reader:
    """Has a checkout and a few terminals. Only the ports differ from the manual's."""

    def __init__(self, folder, terminals):
        shutil.copytree(ROOT / "examples", folder / "examples")
        self.folder, self._terminals = folder, terminals
        self._variables = ""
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
        if all(command.startswith("fairdraw play") for command in commands):
            players = [self._start(f"echo y | {command}") for command in commands]
            return "".join(map(self._finish, players))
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
            ["sh", "-ec", self._variables + command],
            cwd=self.folder,
            env=os.environ | {"PATH": path, "no_proxy": "127.0.0.1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self._terminals.enter_context(process)
        self._terminals.callback(process.kill)
        return process

    def _finish(self, process, typed=""):
        printed, told = process.communicate(typed, timeout=2 * PATIENCE)
        assert process.returncode == 0, (process.args[-1], told)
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
    assert reader.follow("README.md").count("gets at least 90% of its fair share") == 3


def test_the_walk_through_and_the_rest_tour(reader):
    printed = reader.follow("docs/walkthrough.md")
    assert_shows(printed, "docs/walkthrough.md")
    assert printed.count("Complete: 240,992 samples in 2 rounds") == 4
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    assert reader.follow("docs/rest.md").count('"status":"complete"') == 2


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

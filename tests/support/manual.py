"""Runs a page's `sh` and `python` blocks as a reader would."""

import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

from tests.support.network import PATIENCE

ROOT = Path(__file__).parents[2]
_SET_UP = "python3 -m venv "  # The tests of installation cover this.
_SERVICES = ("fairdraw ledger", "fairdraw evaluator")


class Reader:
    """Has a checkout and a few terminals. Only the ports differ from the manual's."""

    def __init__(self, folder, terminals):
        shutil.copytree(ROOT / "examples", folder / "examples")
        self.folder, self._terminals = folder, terminals
        self._home, self._variables = folder, ""
        self._background = []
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
        elif command.endswith(" &"):
            self._background.append(self._start(f"exec {command.removesuffix(' &')}"))
        elif command == "wait":
            return "".join(map(self._finish, self._background))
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


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def assert_shows(printed, page, block=0):
    words = blocks((ROOT / page).read_text(), "text")[block].split()
    assert " ".join(words) in " ".join(printed.split())

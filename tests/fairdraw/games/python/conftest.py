import json
import sys

import pytest


@pytest.fixture(autouse=True)
def own_cache_and_path(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture
def write_game(tmp_path, monkeypatch):
    """Writes game.json, and worth.py whose `worth` has this body and logs each call."""

    def write(body="return len(coalition) ** 2 / 10 + ('b' in coalition)", end=""):
        (tmp_path / "game.json").write_text(json.dumps({"kind": "python", "players": [*"dbca"]}))
        (tmp_path / "worth.py").write_text(
            "import os, signal, time\n"
            "def worth(coalition):\n"
            "    with open('calls', 'a') as log:\n"
            "        log.write(f\"{os.getpid()} {''.join(coalition)}\\n\")\n"
            f"    {body}\n{end}\n"
        )

    monkeypatch.chdir(tmp_path)
    write()
    return write

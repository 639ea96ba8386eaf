"""Finds Docker Compose, as a plugin or as a program of its own."""

import re
import shutil
import subprocess
from pathlib import Path

_OLDEST = (2, 20)


def compose_program():
    """None unless one is recent enough for the compose file."""
    plugin = '{{range .ClientInfo.Plugins}}{{if eq .Name "compose"}}{{.Path}}{{end}}{{end}}'
    for program in (_output("docker", "info", "--format", plugin), shutil.which("docker-compose")):
        version = re.findall(r"\d+", _output(program, "version", "--short")) if program else []
        if tuple(map(int, version[:2])) >= _OLDEST:
            return Path(program)
    return None


def _output(program, *arguments):
    if not shutil.which(program):
        return ""
    return subprocess.run([program, *arguments], capture_output=True, text=True).stdout.strip()

"""A user's checkout and terminal, on the real engine, under a project name of its own."""

import json
import os
import re
import secrets
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from fairdraw_player.storage.keyfile import PRIVATE_PREFIX
from tests.engine.stand_ins import ROOT, stand_ins
from tests.support.compose import compose_program
from tests.support.network import PATIENCE

OWNER = os.getuid() or 4242
"""Whose the checkout is. Root plays an ordinary user, or the containers would run as root."""
MANUAL = (ROOT / "docs/compose.md").read_text()
_LONGEST_SECONDS = 3 * PATIENCE
_BUILD_SECONDS = 10 * PATIENCE
_HTTP = httpx.Client(timeout=PATIENCE, trust_env=False, headers={"connection": "close"})
_FIND_SECRETS = f"""
import os
for folder, folders, files in os.walk("/"):
    if folder == "/":
        folders[:] = set(folders) - {{"dev", "opt", "proc", "sys", "usr", "wheels"}}
    for path in (os.path.join(folder, file) for file in files):
        if os.path.isfile(path) and os.access(path, os.R_OK):
            start = open(path, "rb").read(100)
            if start.startswith(b"{PRIVATE_PREFIX}") or path.endswith(".token"):
                print("secret:", start.decode())
"""


def documented(pattern):
    """The manual's one command whose start matches."""
    lines = "".join(re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL)).replace("\\\n", "")
    (command,) = {line for line in lines.splitlines() if re.match(pattern, line)}
    return command


def told(project, command):
    """The log to the story's end. Everything is left running, but the terminal is gone."""
    up = project.start(command)
    log = up.wait_for("The allocation: ")
    up.end(signal.SIGKILL)
    return log


def fetched(project, log, what):
    return project.enter(re.search(f"The {what}: +(curl .*)", log)[1])


def give_to_owner(folder):
    """As a checkout or a folder is under umask 077."""
    for path in [folder, *folder.rglob("*")]:
        path.chmod(0o700 if path.is_dir() else 0o600)
        os.chown(path, OWNER, OWNER if os.getuid() == 0 else -1)


class Command:
    """A line of shell, in the background."""

    def __init__(self, line, log, **options):
        self._log = log
        with log.open("w") as file:
            self._process = subprocess.Popen(
                ["bash", "-c", line],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                start_new_session=True,
                **options,
            )

    @property
    def output(self):
        return self._log.read_text()

    def wait_for(self, text):
        deadline = time.monotonic() + _LONGEST_SECONDS
        while text not in self.output and self._process.poll() is None:
            assert time.monotonic() < deadline, self.output
            time.sleep(0.1)
        assert text in self.output, self.output
        return self.output

    def finish(self, status=0, seconds=_LONGEST_SECONDS):
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        assert self._process.returncode == status, self.output
        return self.output

    def send(self, number):
        if self._process.poll() is None:
            os.killpg(self._process.pid, number)

    def end(self, number=signal.SIGKILL):
        self.send(number)
        self._process.wait(PATIENCE)


class Project:
    """Its checkout is private, and its Docker settings name a proxy that is not there."""

    def __init__(self, folder, name):
        self.name, self.folder, self.checkout = name, folder, folder / "checkout"
        self.commands = []
        _copy_checkout(self.checkout)
        with (
            socket.create_server(("127.0.0.1", 0)) as one,
            socket.create_server(("127.0.0.1", 0)) as other,
        ):
            ports = [str(listener.getsockname()[1]) for listener in (one, other)]
        self.ledger, self.evaluator = (f"http://127.0.0.1:{port}" for port in ports)
        inherited = ("PYTHONPATH", "DOCKER_BUILDKIT")
        self.variables = {name: os.environ[name] for name in inherited if name in os.environ} | {
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "HOME": str(folder),
            "COMPOSE_PROJECT_NAME": name,
            "LEDGER_PORT": ports[0],
            "PAGE_PORT": ports[1],
            **_docker_settings(folder / ".docker"),
            **stand_ins(),
        }

    def start(self, line):
        if os.getuid() == 0:
            line = f"id() {{ echo {OWNER}; }}; {line}"
        log = self.folder / f"command-{secrets.token_hex(4)}.log"
        self.commands.append(Command(line, log, cwd=self.checkout, env=self.variables))
        return self.commands[-1]

    def enter(self, line, status=0):
        return self.start(line).finish(status)

    def assign(self, line):
        """Enter a line that sets variables, and keep them for later lines."""
        names = re.findall(r"([A-Z_]+)=", line)
        output = self.enter(line + "".join(f' && echo "set {name}=${name}"' for name in names))
        self.variables |= dict(re.findall(r"set (\w+)=(.*)", output))
        return output

    def build(self):
        self.start("docker compose build ledger").finish(seconds=_BUILD_SECONDS)

    def get(self, url):
        return _HTTP.get(url).raise_for_status()

    def newest_run(self):
        return self.get(f"{self.ledger}/v1/runs?limit=1").json()["runs"][0]

    def allocation(self):
        return self.get(f"{self.evaluator}/v1/runs/{self.newest_run()['run']}/allocation").json()

    def owned(self, listing, service=None):
        """The ids of what a command such as `volume ls` finds of this project."""
        labels = {"project": self.name} | ({"service": service} if service else {})
        filters = [f"--filter label=com.docker.compose.{key}={labels[key]}" for key in labels]
        return self.enter(f"docker {listing} --quiet {' '.join(filters)}").split()

    def inspect(self, *containers):
        return json.loads(self.enter(f"docker inspect {' '.join(containers)}"))

    def secrets_seen_by(self, *clients):
        """The keys and tokens that code in each could read. A client is `VARIABLES... service`."""
        run = "docker compose run --rm --no-deps -T --entrypoint python"
        searches = [
            self.start(f"{variables} {run} {service} -c {shlex.quote(_FIND_SECRETS)}")
            for variables, _, service in (client.rpartition(" ") for client in clients)
        ]
        return [set(re.findall(r"secret: (\S+)", search.finish())) for search in searches]

    def end_commands(self):
        while self.commands:
            self.commands.pop().end()


@contextmanager
def project_in(folder):
    project = Project(folder, f"fairdraw-test-{secrets.token_hex(4)}")
    try:
        project.build()
        yield project
    finally:
        project.end_commands()
        project.enter('docker compose --profile "*" down -v --remove-orphans --rmi local -t 0')


def _copy_checkout(target):
    """Clone the working tree as Git for Windows would, which turns line ends into CRLF."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    with tempfile.TemporaryDirectory() as origin:
        for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
            if (ROOT / name).is_file():
                Path(origin, name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, Path(origin, name))
        git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        clone = ["clone", "--quiet", "--config", "core.autocrlf=true", ".", target]
        for command in (["init", "-q"], ["add", "--force", "."], ["commit", "-qm", "Copy"], clone):
            subprocess.run([*git, *command], check=True)
    give_to_owner(target)


def _docker_settings(folder):
    program = compose_program()
    if program is None:
        raise RuntimeError("these tests need Docker Compose 2.20 or later")
    (folder / "cli-plugins").mkdir(parents=True)
    (folder / "cli-plugins/docker-compose").symlink_to(program)
    # A port of each container's own, on which nothing listens.
    proxies = dict.fromkeys(["httpProxy", "httpsProxy"], "http://127.0.0.1:9")
    settings = {"proxies": {"default": proxies}, "cliPluginsExtraDirs": [str(program.parent)]}
    (folder / "config.json").write_text(json.dumps(settings))
    context = ["docker", "context", "inspect", "--format", "{{.Endpoints.docker.Host}}"]
    engine = subprocess.check_output(context, text=True).strip()
    return {"DOCKER_CONFIG": str(folder), "DOCKER_HOST": engine}

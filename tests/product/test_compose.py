"""No Docker engine is needed: the Dockerfile's steps and the compose commands run as processes."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
import yaml

from tests.support.network import PATIENCE, until

ROOT = Path(__file__).parents[2]
PARTIES = ["player1", "player2", "player3", "coalition"]


def compose_services(**variables):
    text = (ROOT / "docker-compose.yml").read_text()
    text = re.sub(r"\$\{(\w+):-([^}]*)\}", lambda use: variables.get(use[1], use[2]), text)
    return yaml.safe_load(text.replace("$$", "$"))["services"]


def dockerfile_steps():
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    return [tuple(line.split(" ", 1)) for line in lines if line and not line.startswith("#")]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return str(listener.getsockname()[1])


class Image:
    """The Dockerfile carried out under a folder that stands for the image's root."""

    def __init__(self, root):
        self.root, self.workdir = root, "/"
        self.path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        for instruction, text in dockerfile_steps():
            if instruction == "WORKDIR":
                self.workdir = text
                Path(self.moved(text)).mkdir(parents=True, exist_ok=True)
            elif instruction == "COPY":
                self._copy(*text.split())
            elif instruction == "RUN":
                step = re.sub(r" -[og] \d+", "", self.moved(text))  # Only root can change owners.
                environment = os.environ | {"PATH": self.path}
                subprocess.run(step, shell=True, check=True, cwd=self.here, env=environment)
            elif instruction == "ENV":
                added = self.moved(text.removeprefix("PATH=").removesuffix(":$PATH"))
                self.path = f"{added}:{os.defpath}"
            elif instruction == "ENTRYPOINT":
                self.entrypoint = json.loads(text)

    @property
    def here(self):
        return self.moved(self.workdir)

    def moved(self, text, mounts=None):
        def move(path):
            return str((mounts or {}).get(path[0]) or f"{self.root}{path[0]}")

        return re.sub(r"(?<![\w/.])/(src|opt|app|data|token|seats)\b", move, text)

    def _copy(self, *paths):
        target = Path(self.here, self.moved(paths[-1]))
        for source in paths[:-1]:
            if (ROOT / source).is_dir():
                shutil.copytree(ROOT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / source, target)


class Project:
    """Services as processes on loopback, each seeing only the volumes that it mounts."""

    def __init__(self, image, folder, stack, **variables):
        self.image, self.folder, self.stack = image, folder, stack
        self.services = compose_services(**variables)
        self.ports = {"8400": free_port(), "8401": free_port()}

    def start(self, name, command=None):
        service = self.services[name]
        entrypoint = service.get("entrypoint", self.image.entrypoint)
        process = self._spawn(name, [*entrypoint, *(command or service["command"])])
        if "healthcheck" in service:
            until(lambda: self._spawn(name, service["healthcheck"]["test"][1:]).wait() == 0)
        return process

    def finish(self, process):
        output = process.communicate(timeout=2 * PATIENCE)[0]
        assert process.returncode == 0, output
        return output

    def play_a_run(self):
        invitation = self.finish(self.start("setup")).strip()
        for party in [self.start(name) for name in PARTIES]:
            self.finish(party)
        url = f"http://127.0.0.1:{self.ports['8401']}/v1/runs/{invitation[-64:]}/allocation"
        return httpx.get(url, timeout=PATIENCE, trust_env=False).raise_for_status().json()

    def _spawn(self, name, words):
        container = self.folder / "containers" / name
        for mount in self.services[name].get("volumes", []):
            volume, target = mount.split(":")[:2]
            (self.folder / volume).mkdir(exist_ok=True)
            if not (link := container / target[1:]).exists():
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(self.folder / volume)
        (container / "data").mkdir(parents=True, exist_ok=True)
        mounts = {path: container / path[1:] for path in ("/data", "/token", "/seats")}

        def local(text):
            text = text.replace("0.0.0.0", "127.0.0.1").replace("//ledger:", "//127.0.0.1:")
            text = re.sub(r"\b840[01]\b", lambda port: self.ports[port[0]], text)
            return self.image.moved(text, mounts)

        variables = self.services[name].get("environment", {})
        process = subprocess.Popen(
            list(map(local, words)),
            cwd=local(self.image.workdir),
            env={"PATH": self.image.path} | {key: local(str(variables[key])) for key in variables},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process


def test_the_image_installs_and_the_compose_commands_play_runs(tmp_path):
    image = Image(tmp_path / "image")
    with ExitStack() as stack:
        project = Project(image, tmp_path, stack, EPSILON="0.3", ATTACK_BUDGET="10")
        project.start("ledger")
        project.start("evaluator")
        report = project.play_a_run()
        assert (report["status"], report["protocol"]) == ("complete", "naive")
        assert 0 < report["violations"] <= 10
        assert {"author", "co1", "co2"} <= set(report["guarantee"]["covers"])
        keys = [list((tmp_path / name).rglob("*.key")) for name in PARTIES]
        assert list(map(len, keys)) == [1, 1, 1, 11]
        assert len({own[0].read_text() for own in keys}) == 4

        project.services = compose_services(GAME="channels.csv", PROTOCOL="seeded")
        again = project.play_a_run()
        assert (again["protocol"], again["total"]) == ("seeded", 360)
        listing = project.finish(project.start("cli", ["list"]))
        assert report["run"] in listing
        assert again["run"] in listing


def test_nothing_runs_as_root_or_is_published_beyond_localhost():
    assert dict(dockerfile_steps())["USER"] == "10001:10001"
    services = compose_services()
    assert {service.get("user") for service in services.values()} == {None, "postgres"}
    published = [port for service in services.values() for port in service.get("ports", [])]
    assert published == ["127.0.0.1:8400:8400", "127.0.0.1:8401:8401"]


def test_docker_compose_reads_the_file_as_these_tests_do():
    for command in (["docker", "compose"], ["docker-compose"]):
        found = shutil.which(command[0])
        if found and subprocess.run([*command, "version"], capture_output=True).returncode == 0:
            break
    else:
        pytest.skip("docker compose is not installed")
    arguments = ["--profile", "*", "config", "--format", "json"]
    environment = {"PATH": os.environ["PATH"], "ADVERSARY": "shift"}
    output = subprocess.check_output([*command, *arguments], cwd=ROOT, env=environment, text=True)
    theirs = json.loads(output.replace("$$", "$"))["services"]
    ours = compose_services(ADVERSARY="shift")
    assert theirs.keys() == ours.keys()
    for name, service in ours.items():
        assert theirs[name].get("command") == service.get("command")
        variables = {key: str(value) for key, value in service.get("environment", {}).items()}
        assert theirs[name].get("environment", {}) == variables

"""Stand-ins for the official Python and PostgreSQL images, so that the tests need no registry.

They are unpacked from the Debian packages that this machine's apt offers. The Python one
holds wheels, so the Dockerfile builds on it with no network.
"""

import hashlib
import platform
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[2]

_ESSENTIAL = ("base-files", "coreutils", "dash", "libc-bin", "libstdc++6")
# PostgreSQL's compiler of queries, and its administrators' scripts.
_UNUSED = ("libllvm", "libz3", "libperl", "perl", "locales")
_PYTHON = """
RUN ln -s python3 /usr/bin/python && python -m compileall -q -j 0 /usr/lib/python3.*
ENV PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels LANG=C.UTF-8
"""
# The user, folders, variables and stop signal are those that the official image documents.
_POSTGRES = """
RUN echo postgres:x:999:999::/var/lib/postgresql:/bin/sh >>/etc/passwd \
 && echo postgres:x:999: >>/etc/group \
 && install -d -o 999 -g 999 -m 1777 /var/lib/postgresql /var/lib/postgresql/data /run/postgresql \
 && rm -r /var/run && ln -s /run /var/run && ln -s /usr/lib/postgresql/*/bin /postgres
ENV PATH=/postgres:/usr/local/bin:/usr/bin:/bin PGDATA=/var/lib/postgresql/data TZ=UTC
STOPSIGNAL SIGINT
VOLUME /var/lib/postgresql/data
ENTRYPOINT ["docker-entrypoint.sh"]
"""
_START_POSTGRES = """#!/bin/sh
set -e
if [ ! -s "$PGDATA/PG_VERSION" ]; then
    initdb --username "$POSTGRES_USER" --auth "$POSTGRES_HOST_AUTH_METHOD" -E UTF8 --no-sync
    pg_ctl --wait --options "-c listen_addresses=''" start
    createdb --username "$POSTGRES_USER" "$POSTGRES_USER"
    pg_ctl --wait stop
fi
exec postgres -c listen_addresses='*'
"""


def stand_ins():
    """The variables that put them in place. Each is built only if what goes in has changed."""
    pyproject = ROOT / "pyproject.toml"
    wheels = _output(sys.executable, ROOT / "docker/requirements.py", pyproject).splitlines()
    wheels += tomllib.loads(pyproject.read_text())["build-system"]["requires"]
    wanted = (wheels, (ROOT / "requirements.lock").read_text())
    with ThreadPoolExecutor() as threads:
        python = threads.submit(_image, "python", "python3-venv", _PYTHON, _add_wheels, wanted)
        postgres = threads.submit(
            _image, "postgres", "postgresql", _POSTGRES, _add_script, _START_POSTGRES
        )
    return {"BASE_IMAGE": python.result(), "POSTGRES_IMAGE": postgres.result()}


def _image(name, package, steps, add, extra):
    release = platform.freedesktop_os_release()["VERSION_CODENAME"]
    digest = hashlib.sha256(repr((release, package, _ESSENTIAL, _UNUSED, steps, extra)).encode())
    tag = f"fairdraw-stand-in-{name}:{digest.hexdigest()[:12]}"
    if _output("docker", "images", "--quiet", tag):
        return tag
    with tempfile.TemporaryDirectory() as folder:
        root, archive = Path(folder, "root"), Path(folder, "root.tar")
        _unpack(package, Path(folder, "downloads"), root)
        add(root, extra)
        unused = [f"--exclude=./usr/share/{part}" for part in ("doc", "info", "locale", "man")]
        _output("tar", "-C", root, "--owner=0", "--group=0", *unused, "-cf", archive, ".")
        unfinished = _output("docker", "import", archive).strip()
    _output(
        "docker",
        "build",
        "--quiet",
        "--force-rm",
        "--tag",
        tag,
        "-",
        input=f"FROM {unfinished}{steps}",
    )
    return tag


def _unpack(package, downloads, root):
    """Configuring the packages would take several times as long, and nothing here needs it."""
    (downloads / "partial").mkdir(parents=True)
    # With an empty status, apt fetches all that a machine with nothing on it would need.
    (status := downloads / "status").touch()
    settings = [f"Dir::State::status={status}", f"Dir::Cache={downloads}", "Dir::Cache::archives=."]
    choice = ["--download-only", "--yes", "--no-install-recommends", package, *_ESSENTIAL]
    _output("apt-get", *(f"--option={setting}" for setting in settings), "install", *choice)
    for archive in downloads.glob("*.deb"):
        if not archive.name.startswith(_UNUSED):
            _output("dpkg-deb", "--extract", archive, root)
    (root / "etc/passwd").write_text("root:x:0:0::/root:/bin/sh\n")
    (root / "etc/group").write_text("root:x:0:\n")


def _add_wheels(root, wanted):
    wheels, lock = wanted
    (constraints := root.with_name("lock")).write_text(lock)
    version = (root / "usr/bin/python3").readlink().name.removeprefix("python")
    choice = ["--only-binary=:all:", "--python-version", version, "--dest", root / "wheels"]
    _output(sys.executable, "-m", "pip", "download", *choice, "-c", constraints, *wheels)


def _add_script(root, script):
    (entrypoint := root / "usr/local/bin/docker-entrypoint.sh").parent.mkdir(parents=True)
    entrypoint.write_text(script)
    entrypoint.chmod(0o755)


def _output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, umask=0o022, **options)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout

"""A real PostgreSQL server that listens on a socket file only."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg

from tests.support.network import until

_INITDB = shutil.which("initdb") or max(
    Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=""
)
PROGRAMS = Path(_INITDB).resolve().parent if _INITDB else None


class Postgres:
    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="fairdraw-pg-"))
        # The server refuses to run as root.
        self._as = {"cwd": self.folder, "user": "nobody" if os.geteuid() == 0 else None}
        if self._as["user"]:
            shutil.chown(self.folder, self._as["user"])
        initdb = [PROGRAMS / "initdb", "--no-sync", "-U", "fairdraw", "-A", "trust", "-D", "data"]
        subprocess.run(initdb, check=True, capture_output=True, **self._as)
        server = [PROGRAMS / "postgres", "-D", "data", "-h", "", "-k", self.folder]
        self._server = subprocess.Popen(server, stderr=subprocess.DEVNULL, **self._as)
        until(self._answers)
        return self

    def __exit__(self, *error):
        self._server.send_signal(signal.SIGINT)
        self._server.wait()
        shutil.rmtree(self.folder)

    def new_database(self):
        name = "test_" + secrets.token_hex(4)
        self.execute(self._url("postgres"), f"CREATE DATABASE {name}")
        return self._url(name)

    def execute(self, url, statements):
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(statements)

    def _url(self, database):
        return f"postgresql://fairdraw@/{database}?host={self.folder}"

    def _answers(self):
        try:
            self.execute(self._url("postgres"), "SELECT 1")
        except psycopg.OperationalError:
            return False
        return True

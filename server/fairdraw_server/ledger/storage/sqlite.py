"""Storage in one SQLite file."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fairdraw_common.errors import BadInput
from fairdraw_server.ledger.storage.store import Sql, StorageFailure, Store


class SqliteStore(Store):
    """One connection writes and one reads, under a lock on the file."""

    blob_type = "BLOB"

    def __init__(self, path: Path) -> None:
        self._writing, self._reading = threading.Lock(), threading.Lock()
        try:
            with ExitStack() as resources:
                path.parent.mkdir(parents=True, exist_ok=True)
                resources.enter_context(FileLock(f"{path.resolve()}.lock", timeout=0))
                if not path.exists():
                    path.touch(mode=0o600)  # It holds the ledger's key.
                self._writer = resources.enter_context(closing(_connect(path)))
                self._writer.execute("PRAGMA journal_mode = WAL")
                # With less, a power cut can lose a block, and signing it again looks like a fork.
                self._writer.execute("PRAGMA synchronous = FULL")
                # On macOS a plain fsync leaves the data in the drive's cache.
                self._writer.execute("PRAGMA fullfsync = ON")
                self._reader = resources.enter_context(closing(_connect(path)))
                self._path, self._file = path, path.stat()
                self._resources = resources.pop_all()
        except Timeout:
            raise BadInput(f"another ledger is using {path}") from None
        except (OSError, sqlite3.Error) as error:
            raise BadInput(f"cannot open the database {path}: {error}") from None

    def _write(self, *statements: Sql) -> None:
        with self._writing, _failures(), self._writer:
            self._writer.execute("BEGIN IMMEDIATE")
            for statement, arguments in statements:
                self._writer.execute(statement, arguments)
            self._check_file()

    def _read(self, query: str, *arguments: object) -> list[Any]:
        with self._reading, _failures():
            return self._reader.execute(query, arguments).fetchall()

    def check(self) -> None:
        with _failures():
            self._check_file()
        super().check()

    def _check_file(self) -> None:
        """Refuse a file that has been deleted or replaced, to which SQLite would go on writing."""
        with suppress(FileNotFoundError):
            if os.path.samestat(self._path.stat(), self._file):
                return
        raise StorageFailure("the ledger's database file has been removed or replaced")

    def close(self) -> None:
        with self._writing, self._reading:
            self._resources.close()


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, isolation_level=None, check_same_thread=False)


@contextmanager
def _failures() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        raise StorageFailure(f"the ledger's database failed: {error}") from None

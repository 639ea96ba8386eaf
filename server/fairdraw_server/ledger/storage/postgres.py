"""Storage in a PostgreSQL database."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from fairdraw_common.errors import BadInput, option
from fairdraw_server.ledger.storage.store import Sql, StorageFailure, Store

_LOCK = int.from_bytes(b"fairdraw", "big")
_DEFAULTS = {
    "client_encoding": "utf8",
    "connect_timeout": 10,
    "keepalives_idle": 10,
    "tcp_user_timeout": 30_000,
}
# The server's end of the same: it frees the lock if the ledger's host dies silently.
_KEEPALIVES = """SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5;
                 SET tcp_keepalives_count = 4; SET tcp_user_timeout = 30000"""


class PostgresStore(Store):
    """A store with one session that reads, and one that holds the lock and writes.

    Neither reconnects, so a ledger that has lost the lock cannot write, even if it has not noticed.
    """

    blob_type = "BYTEA"

    def __init__(self, url: str) -> None:
        self._writing, self._reading = threading.Lock(), threading.Lock()
        try:
            settings: dict[str, Any] = _DEFAULTS | conninfo_to_dict(url)
        except psycopg.Error:
            # The cause would quote the URL, and so its password.
            raise BadInput(f"{option('db')} is not a valid PostgreSQL URL") from None
        try:
            with ExitStack() as resources:
                self._writer = resources.enter_context(psycopg.connect(autocommit=True, **settings))
                self._writer.execute(_KEEPALIVES)
                # A killed ledger's session can outlive it for a moment.
                self._writer.execute("SET lock_timeout = '2s'")
                self._writer.execute("SELECT pg_advisory_lock(%s)", (_LOCK,))
                self._writer.execute("RESET lock_timeout")
                self._writer.execute(
                    """SELECT set_config('synchronous_commit', 'on', false)
                       WHERE current_setting('synchronous_commit') = 'off'"""
                )
                self._reader = resources.enter_context(psycopg.connect(autocommit=True, **settings))
                self._resources = resources.pop_all()
        except psycopg.errors.LockNotAvailable:
            raise BadInput("another ledger is using this database") from None
        except psycopg.Error as error:
            raise BadInput(f"cannot open the database: {_cause(error)}") from None

    def _write(self, *statements: Sql) -> None:
        with self._writing, _failures(), self._writer.transaction():
            for statement, arguments in statements:
                self._writer.execute(statement.replace("?", "%s"), arguments, binary=True)

    def _read(self, query: str, *arguments: object) -> list[Any]:
        with self._reading, _failures():
            return self._reader.execute(query.replace("?", "%s"), arguments, binary=True).fetchall()

    def check(self) -> None:
        """Raise unless both sessions answer. The lock lives as long as the writing one does."""
        with self._writing, _failures():
            self._writer.execute("SELECT 1")
        super().check()

    def close(self) -> None:
        with self._writing, self._reading:
            self._resources.close()


def _cause(error: psycopg.Error) -> str:
    return str(error).partition("\n")[0]


@contextmanager
def _failures() -> Iterator[None]:
    try:
        yield
    except psycopg.Error as error:
        raise StorageFailure(f"the ledger's database failed: {_cause(error)}") from None

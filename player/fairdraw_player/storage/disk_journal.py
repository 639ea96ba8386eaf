"""One key's journal, in an SQLite file that only its owner can read and one process can hold.

It keeps every run that the key has joined: the terms, the chain, and each secret and signed entry.
"""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from fairdraw_common.chain.blocks import Entry
from fairdraw_common.errors import BadInput
from fairdraw_player.storage.journal import Journal, Sent

_APPLICATION_ID = int.from_bytes(b"fdjl", "big")
_VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE runs (
    run BLOB PRIMARY KEY, game TEXT NOT NULL, key TEXT NOT NULL, header BLOB NOT NULL);
CREATE TABLE blocks (
    run BLOB NOT NULL, height INTEGER NOT NULL, line BLOB NOT NULL, PRIMARY KEY (run, height));
CREATE TABLE sent (
    run BLOB NOT NULL, height INTEGER NOT NULL, entry BLOB NOT NULL, secret BLOB NOT NULL,
    PRIMARY KEY (run, height));
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class DiskJournal(Journal):
    """One run's part of the journal file."""

    def __init__(self, database: sqlite3.Connection, run: bytes, key: str) -> None:
        self._database = database
        self._run = run
        self._key = key

    def header(self) -> bytes | None:
        """The transcript's first line, if the run was joined. A restart then needs no ledger."""
        query = "SELECT key, header FROM runs WHERE run = ?"
        row = self._database.execute(query, (self._run,)).fetchone()
        if row and row[0] != self._key:
            raise BadInput("this journal belongs to another key; each key needs its own")
        return row[1] if row else None

    def earlier_run(self, game: str) -> str | None:
        """Another run of the game with this digest that the key has joined."""
        query = "SELECT run FROM runs WHERE game = ? AND run != ?"
        row = self._database.execute(query, (game, self._run)).fetchone()
        return row[0].hex() if row else None

    def join(self, game: str, header: bytes) -> None:
        row = (self._run, game, self._key, header)
        self._database.execute("INSERT INTO runs VALUES (?, ?, ?, ?)", row)
        self._database.commit()

    def keep_block(self, height: int, line: bytes) -> None:
        # Committed along with the next entry: one flush a round.
        row = (self._run, height, line)
        self._database.execute("INSERT INTO blocks VALUES (?, ?, ?)", row)

    def keep_sent(self, height: int, sent: Mapping[int, Sent]) -> None:
        rows = [(self._run, height, one.entry.encode(), one.secret) for one in sent.values()]
        self._database.executemany("INSERT INTO sent VALUES (?, ?, ?, ?)", rows)
        self._database.commit()

    def block(self, height: int) -> bytes | None:
        query = "SELECT line FROM blocks WHERE run = ? AND height = ?"
        row = self._database.execute(query, (self._run, height)).fetchone()
        return row[0] if row else None

    def blocks(self) -> Iterator[bytes]:
        query = "SELECT line FROM blocks WHERE run = ? ORDER BY height"
        return (line for (line,) in self._database.execute(query, (self._run,)))

    def sent(self, height: int) -> Mapping[int, Sent]:
        query = "SELECT entry, secret FROM sent WHERE run = ? AND height = ?"
        rows = self._database.execute(query, (self._run, height))
        found = [Sent(Entry.decode(entry), secret) for entry, secret in rows]
        return {sent.entry.player: sent for sent in found}


@contextmanager
def open_journal(path: Path, run: bytes, key: str) -> Iterator[DiskJournal]:
    try:
        # Closing any handle on a file drops this process's locks on it, so open none needlessly.
        if not path.exists():
            path.touch(mode=0o600)
    except OSError as error:
        raise BadInput(f"cannot create the journal {path}: {error.strerror}") from None
    try:
        with closing(sqlite3.connect(path, timeout=0, check_same_thread=False)) as database:
            _prepare(database, path)
            try:
                yield DiskJournal(database, run, key)
            finally:
                database.commit()
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise BadInput(f"the journal {path} is in use by another player process") from None
        raise BadInput(f"cannot use the journal {path}: {error}") from None


def _prepare(database: sqlite3.Connection, path: Path) -> None:
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    (application,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    is_new = database.execute("SELECT 1 FROM sqlite_master").fetchone() is None
    if not is_new and application != _APPLICATION_ID:
        raise BadInput(f"{path} is not a fairdraw journal")
    if version > _VERSION:
        raise BadInput(f"the journal {path} is from a later release of fairdraw (format {version})")
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("PRAGMA synchronous = FULL")
    # In exclusive mode the first write takes the lock, and holds it until the process ends.
    database.executescript(_SCHEMA if is_new else "BEGIN EXCLUSIVE; COMMIT;")

"""Converts a journal of format 1, an SQLite database in WAL mode, to today's format."""

import itertools
import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from fairdraw_common.errors import BadInput
from fairdraw_player.storage.files import create_private, make_name_durable
from fairdraw_player.storage.records import (
    JournalFile,
    JournalRecord,
    RecordKind,
    damaged,
    in_use,
    joined_body,
    sent_line,
)

SIGNATURE = b"SQLite format 3\0"
_APPLICATION_ID = int.from_bytes(b"fdjl", "big")


def convert(path: Path, seen: os.stat_result) -> None:
    """Replace the file that was `seen` by its format 2, in one step that no crash can split."""
    real = path.resolve()
    draft = Path(f"{real}-new")
    try:
        with closing(sqlite3.connect(real, timeout=0)) as database:
            _hold(database, path)
            if not os.path.samestat(seen, real.stat()):
                raise in_use(path)  # Another process has just converted it.
            try:
                _write(database, draft, path)
                # Until the WAL is folded in, the old file is not whole by itself.
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                if sys.platform == "win32":
                    database.close()  # There an open file cannot be replaced.
                draft.replace(real)
            finally:
                draft.unlink(missing_ok=True)
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise in_use(path) from None
        if error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT:
            raise _incomplete(path) from None
        raise BadInput(f"cannot use the journal {path}: {error}") from None
    make_name_durable(real)
    Path(f"{real}-wal").unlink(missing_ok=True)


def refuse_orphan(path: Path) -> None:
    """Refuse to start a new journal where a WAL shows that the key has had one."""
    if not path.exists() and Path(f"{path}-wal").exists():
        raise BadInput(
            f"the journal {path} is missing, but its other half {path}-wal is here. Bring the two "
            "together again"
        )


def _hold(database: sqlite3.Connection, path: Path) -> None:
    """Lock the database, and refuse it unless it is a whole journal."""
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    database.execute("PRAGMA fullfsync = ON")
    database.executescript("BEGIN EXCLUSIVE; COMMIT;")
    application, version, mode, tables = (
        database.execute(query).fetchone()[0]
        for query in (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "PRAGMA journal_mode",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    # A player that was killed in its first session left even its tables in the WAL.
    if mode == "wal" and not tables:
        raise _incomplete(path)
    if application != _APPLICATION_ID:
        raise BadInput(f"{path} is not a fairdraw journal")
    if version > 1:
        raise BadInput(f"the journal {path} is from a later release of fairdraw (format {version})")
    if database.execute("PRAGMA integrity_check").fetchone() != ("ok",):
        raise _incomplete(path)


def _write(database: sqlite3.Connection, draft: Path, path: Path) -> None:
    draft.unlink(missing_ok=True)
    with create_private(draft) as file:
        records = JournalFile(file, path, found=lambda place, record: None)
        for record in _contents(database):
            records.append(record)
        records.commit()


def _contents(database: sqlite3.Connection) -> Iterator[JournalRecord]:
    for run, *joined in database.execute("SELECT run, game, key, header FROM runs ORDER BY rowid"):
        yield JournalRecord(RecordKind.JOINED, run, 0, joined_body(*joined))
    for row in database.execute("SELECT run, height, line FROM blocks ORDER BY run, height"):
        yield JournalRecord(RecordKind.BLOCK, *row)
    sent = database.execute("SELECT run, height, entry, secret FROM sent ORDER BY run, height")
    for (run, height), rows in itertools.groupby(sent, key=lambda row: row[:2]):
        yield JournalRecord(
            RecordKind.SENT, run, height, b"".join(sent_line(*row[2:]) for row in rows)
        )


def _incomplete(path: Path) -> BadInput:
    return damaged(path, f"is incomplete without the file {path.name}-wal that was beside it")

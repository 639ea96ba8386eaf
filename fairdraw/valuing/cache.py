"""Coalition values in SQLite, so that memory stays bounded and a killed evaluation resumes.

Each value is stored with a checksum, and one that fails it counts as unknown. So damage costs an
evaluation, and never changes a result.
"""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from fairdraw_common.errors import BadInput

VERSION = 2
_APPLICATION_ID = int.from_bytes(b"fdrw")
# A coalition is its mask in hexadecimal, and a value is a decimal count of the game's unit.
_VERSION_1 = f"""
    CREATE TABLE worth (
        game TEXT, coalition TEXT, value TEXT NOT NULL, PRIMARY KEY (game, coalition)
    ) WITHOUT ROWID;
    PRAGMA application_id = {_APPLICATION_ID};
"""
_VERSION_2 = "ALTER TABLE worth ADD COLUMN checksum INTEGER; PRAGMA user_version = 2;"
_ENTRY = "SELECT coalition || ' ' || worth.value, checksum FROM"
_MASKS_AT_ONCE = 1 << 14

_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
# SQLite quotes a damaged schema in its message, which Python then fails to decode.
_FAILURES = (sqlite3.Error, UnicodeDecodeError)


def cache_folder() -> Path:
    """Where unfinished work waits for the next attempt."""
    return user_cache_path("fairdraw", appauthor=False)


class DamagedCache(BadInput):
    """The file is not a cache, or no longer a whole one."""


class Cache:
    """One game's values by mask. With no path, it is temporary.

    A `disposable` file that turns out to be damaged is replaced by an empty one. With
    `checked_only`, values from version 1, which have no checksum, count as unknown.
    """

    def __init__(
        self,
        digest: str,
        path: Path | None = None,
        *,
        disposable: bool = False,
        checked_only: bool = False,
    ) -> None:
        self._digest, self._path = digest, path
        self._disposable, self._checked_only = disposable, checked_only
        self._checksum_start = zlib.crc32(digest.encode())
        try:
            self._open()
        except DamagedCache:
            if not disposable:
                raise
            self._start_afresh()

    def known(self, masks: Sequence[int]) -> dict[int, int]:
        """The values that it holds of these."""
        query = (
            f"{_ENTRY} json_each(?) AS asked CROSS JOIN worth"
            " ON game = ? AND coalition = asked.value"
        )
        return self._entries(query, _keys(masks), self._digest)

    def some(self, count: int) -> dict[int, int]:
        """Up to this many of its values, evenly spread."""
        held, query = len(self), f"{_ENTRY} worth WHERE game = ? LIMIT 1 OFFSET ?"
        found: dict[int, int] = {}
        for place in {(2 * step + 1) * held // (2 * count) for step in range(count)}:
            found |= self._entries(query, self._digest, place)
        return found

    def everything(self) -> dict[int, int]:
        """All its values at once, for a cache that is known to be small."""
        return self._entries(f"{_ENTRY} worth WHERE game = ?", self._digest)

    def store(self, counts: Mapping[int, int]) -> None:
        """Keep these values, in place of any that it holds of the same coalitions."""
        rows = [
            (self._digest, f"{mask:x}", str(count), self._checksum(b"%x %d" % (mask, count)))
            for mask, count in counts.items()
        ]
        self._execute("INSERT OR REPLACE INTO worth VALUES (?, ?, ?, ?)", rows)

    def discard(self, masks: Sequence[int]) -> None:
        query = "DELETE FROM worth WHERE game = ? AND coalition IN (SELECT value FROM json_each(?))"
        self._execute(query, (self._digest, _keys(masks)))

    def discard_all(self) -> None:
        self._execute("DELETE FROM worth WHERE game = ?", (self._digest,))

    def close(self) -> None:
        """Close the file, and remove it if it is disposable and holds nothing."""
        try:
            useless = self._disposable and not len(self)
        finally:
            self._db.close()
        if useless and self._path:
            with suppress(OSError):
                self._path.unlink()

    def __len__(self) -> int:
        query = "SELECT count(*) FROM worth WHERE game = ?"
        return int(self._execute(query, (self._digest,))[0][0])

    def _open(self) -> None:
        try:
            if self._path:
                self._path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self._path or "", timeout=0, check_same_thread=False)
            self._db.text_factory = bytes
            try:
                self._prepare()
            except BaseException:
                self._db.close()
                raise
        except OSError as error:
            raise BadInput(f"the cache {self._path}: {error.strerror}") from None
        except _FAILURES as error:
            raise _explained(error, self._path) from None

    def _prepare(self) -> None:
        """Lock the file, and bring it to this version."""
        db = self._db
        db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        questions = ("PRAGMA application_id", "PRAGMA user_version")
        stamp = tuple(db.execute(question).fetchone()[0] for question in questions)
        if stamp == (0, 0) and not db.execute("SELECT 1 FROM sqlite_master").fetchall():
            db.executescript(f"BEGIN; {_VERSION_1} {_VERSION_2} COMMIT")
        elif stamp == (_APPLICATION_ID, 1):
            db.executescript(f"BEGIN; {_VERSION_2} COMMIT")
        elif stamp != (_APPLICATION_ID, VERSION):
            raise DamagedCache(f"{self._path} is not a fairdraw cache of version 1 or {VERSION}")
        # A power cut may lose the last values, which are then computed again.
        db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")

    def _start_afresh(self) -> None:
        assert self._path, "only a file is disposable"
        for ending in ("", "-wal"):
            with suppress(OSError):
                Path(f"{self._path}{ending}").unlink()
        self._open()

    def _checksum(self, entry: bytes) -> int:
        return zlib.crc32(entry, self._checksum_start)

    def _entries(self, query: str, *parameters: str | int) -> dict[int, int]:
        """The sound ones of the rows that a query gives."""
        found = {}
        for entry, checksum in self._execute(query, parameters):
            unchecked = checksum is None and not self._checked_only
            if entry and (unchecked or checksum == self._checksum(entry)):
                with suppress(ValueError):
                    coalition, value = entry.split()
                    found[int(coalition, 16)] = int(value)
        return found

    def _execute(self, query: str, parameters: tuple[Any, ...] | list[Any]) -> list[Any]:
        try:
            return _execute(self._db, self._path, query, parameters)
        except DamagedCache:
            if not self._disposable:
                raise
        self._db.close()
        self._start_afresh()
        return _execute(self._db, self._path, query, parameters)


class UsedCoalitions:
    """The coalitions that one evaluation was asked for, in a temporary file."""

    def __init__(self) -> None:
        self._db = sqlite3.connect("", check_same_thread=False)
        _execute(self._db, None, "CREATE TABLE used (coalition TEXT PRIMARY KEY) WITHOUT ROWID", ())

    def add(self, masks: Sequence[int]) -> None:
        query = "INSERT OR IGNORE INTO used SELECT value FROM json_each(?)"
        _execute(self._db, None, query, (_keys(masks),))

    def batches(self) -> Iterator[list[int]]:
        """The masks in the order of their hexadecimal text, which a file of values has too."""
        query, last = "SELECT coalition FROM used WHERE coalition > ? ORDER BY 1 LIMIT ?", ""
        while rows := _execute(self._db, None, query, (last, _MASKS_AT_ONCE)):
            yield [int(coalition, 16) for (coalition,) in rows]
            (last,) = rows[-1]

    def close(self) -> None:
        self._db.close()


def _keys(masks: Sequence[int]) -> str:
    """The masks as one JSON list, since a query for each would cost more than some models do."""
    return json.dumps(sorted(f"{mask:x}" for mask in masks))


def _execute(
    db: sqlite3.Connection, path: Path | None, query: str, parameters: tuple[Any, ...] | list[Any]
) -> list[Any]:
    """Run one transaction, and return its rows. A list holds the parameters of many rows."""
    try:
        with db:
            run = db.executemany if isinstance(parameters, list) else db.execute
            return run(query, parameters).fetchall()
    except _FAILURES as error:
        raise _explained(error, path) from None


def _explained(error: Exception, path: Path | None) -> BadInput:
    """Which file or folder is at fault, and what to do about it."""
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
    if path is None:
        return no_temporary_room(error)
    if code == sqlite3.SQLITE_BUSY:
        return BadInput(f"the cache {path} is in use by another process")
    if code in _NO_ROOM:
        return BadInput(
            f"cannot write to the cache {path}: {error}. Make room there and repeat the command, "
            "which goes on from the values that it holds"
        )
    return DamagedCache(
        f"the cache {path} is damaged, read-only or no cache: {error}. Delete it or name another, "
        "and the values will be computed again"
    )


def no_temporary_room(error: Exception) -> BadInput:
    """The error for a temporary folder that refuses a write."""
    # `tempfile` would pass over a full TMPDIR and name another folder, but SQLite does not.
    folder = f"the temporary folder {os.environ.get('TMPDIR', '')}".strip()
    return BadInput(
        f"cannot write to {folder}: {getattr(error, 'strerror', error)}. Make room there, or set "
        "TMPDIR to another folder, and repeat the command"
    )

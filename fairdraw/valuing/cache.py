"""Coalition values in SQLite, so that memory stays bounded and a killed evaluation resumes."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_cache_path

from fairdraw_common.errors import BadInput

VERSION = 1
_APPLICATION_ID = int.from_bytes(b"fdrw")
# A coalition is its mask in hexadecimal, and a value is a decimal count of the game's unit.
_SCHEMA = f"""
    BEGIN;
    CREATE TABLE worth (
        game TEXT, coalition TEXT, value TEXT NOT NULL, PRIMARY KEY (game, coalition)
    ) WITHOUT ROWID;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {VERSION};
    COMMIT;
"""
_USED = "FROM used CROSS JOIN worth USING (coalition) WHERE game = ?"


def resume_path(game_digest: str) -> Path:
    """Where the values of an unfinished evaluation wait."""
    return user_cache_path("fairdraw", appauthor=False) / f"{game_digest}.sqlite"


def _keys(masks: Sequence[int]) -> str:
    """One JSON list, since a query for each coalition would cost more than some models do."""
    return json.dumps(sorted(f"{mask:x}" for mask in masks))


class Cache:
    """One game's values, and which of them were asked for. With no path, it is temporary."""

    def __init__(self, game_digest: str, path: Path | None = None) -> None:
        self._game, self._path = game_digest, path
        with self._reporting():
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(path or "", timeout=0, check_same_thread=False)
            try:
                self._prepare()
            except BaseException:
                self._db.close()
                raise

    def _prepare(self) -> None:
        self._db.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        stamp = self._one("PRAGMA application_id"), self._one("PRAGMA user_version")
        if stamp == (0, 0) and not self._one("SELECT count(*) FROM sqlite_master"):
            self._db.executescript(_SCHEMA)
        elif stamp != (_APPLICATION_ID, VERSION):
            raise BadInput(f"{self._path} is not a fairdraw cache of version {VERSION}")
        # A power cut may lose the last values, which are then computed again.
        self._db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
            "CREATE TEMP TABLE used (coalition TEXT PRIMARY KEY) WITHOUT ROWID"
        )

    def use(self, masks: Sequence[int]) -> dict[int, int]:
        """Note that these are needed, and give those that are known."""
        keys = _keys(masks)
        with self._reporting(), self._db:
            self._db.execute("INSERT OR IGNORE INTO used SELECT value FROM json_each(?)", (keys,))
        return self._known(keys)

    def known(self, masks: Sequence[int]) -> dict[int, int]:
        return self._known(_keys(masks))

    def some(self, count: int) -> dict[int, int]:
        """Up to this many of its values, evenly spread."""
        with self._reporting():
            held = self._one("SELECT count(*) FROM worth WHERE game = ?", self._game)
            places = {(2 * step + 1) * held // (2 * count) for step in range(count)}
            query = "SELECT coalition, value FROM worth WHERE game = ? LIMIT 1 OFFSET ?"
            return dict(row for at in places for row in self._select(query, self._game, at))

    def everything(self) -> Iterator[tuple[int, int]]:
        return self._select("SELECT coalition, value FROM worth WHERE game = ?", self._game)

    def store(self, counts: Iterable[tuple[int, int]]) -> int:
        """Returns how many were new."""
        rows = ((self._game, f"{mask:x}", str(count)) for mask, count in counts)
        with self._reporting(), self._db:
            return self._db.executemany(
                "INSERT OR IGNORE INTO worth VALUES (?, ?, ?)", rows
            ).rowcount

    def used(self) -> Iterator[tuple[int, int]]:
        return self._select(f"SELECT coalition, value {_USED} ORDER BY coalition", self._game)

    def count_used(self) -> int:
        return self._one(f"SELECT count(*) {_USED}", self._game)

    def discard_used(self) -> None:
        with self._reporting(), self._db:
            query = "DELETE FROM worth WHERE game = ? AND coalition IN used"
            self._db.execute(query, (self._game,))

    def discard_all(self) -> None:
        with self._reporting(), self._db:
            self._db.execute("DELETE FROM worth WHERE game = ?", (self._game,))

    def remove_if_empty(self) -> None:
        with self._reporting():
            if self._path and not self._one("SELECT count(*) FROM worth"):
                self.close()
                self._path.unlink(missing_ok=True)

    def close(self) -> None:
        self._db.close()

    def _known(self, keys: str) -> dict[int, int]:
        query = (
            "SELECT coalition, worth.value FROM json_each(?) AS asked"
            " CROSS JOIN worth ON game = ? AND coalition = asked.value"
        )
        return dict(self._select(query, keys, self._game))

    def _select(self, query: str, *parameters: str | int) -> Iterator[tuple[int, int]]:
        with self._reporting():
            for key, value in self._db.execute(query, parameters):
                yield int(key, 16), int(value)

    def _one(self, query: str, *parameters: str) -> int:
        return int(self._db.execute(query, parameters).fetchone()[0])

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise BadInput(f"the cache {self._path} is in use by another process") from None
            raise BadInput(f"the cache {self._path or 'of values'}: {error}") from None

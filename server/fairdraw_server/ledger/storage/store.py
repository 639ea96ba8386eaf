"""The ledger's records, in SQL that every supported database understands.

A run's transcript is stored line by line, exactly as it is served: line 0 is the header, and line
h + 1 is block h. What stands beside a chain is in `extras`, by kind and position. Methods
block, and are safe to call from several threads.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, ConnectionLost, NotFound
from fairdraw_server.http.logs import event

_LEDGER = "CREATE TABLE IF NOT EXISTS ledger (version INTEGER NOT NULL, secret {blob} NOT NULL)"
_MIGRATIONS = (
    (
        """CREATE TABLE IF NOT EXISTS runs (
            number BIGINT PRIMARY KEY, run TEXT NOT NULL UNIQUE, created BIGINT NOT NULL,
            private BOOLEAN NOT NULL, terms {blob} NOT NULL, blocks BIGINT, samples BIGINT)""",
        """CREATE TABLE IF NOT EXISTS lines (
            run BIGINT NOT NULL, position BIGINT NOT NULL, line {blob} NOT NULL,
            PRIMARY KEY (run, position))""",
    ),
    (
        """CREATE TABLE extras (
            run BIGINT NOT NULL, kind TEXT NOT NULL, position BIGINT NOT NULL,
            content {blob} NOT NULL, PRIMARY KEY (run, kind, position))""",
    ),
    ("ALTER TABLE runs ADD COLUMN removed BOOLEAN NOT NULL DEFAULT FALSE",),
)
"""The statements that lead to each version of the schema from the one before."""
SCHEMA_VERSION = len(_MIGRATIONS)
_RUN = "SELECT number, run, created, terms, blocks, samples FROM runs WHERE NOT removed"
_LINES_A_DELETE = 200

Sql = tuple[str, Sequence[object]]
"""A statement and its arguments."""


class StorageFailure(ConnectionLost):
    """The database cannot be read or written. A failed write may or may not have happened."""


@dataclass(frozen=True)
class StoredRun:
    """One row of the table of runs."""

    number: int
    run: str
    created: int
    terms: bytes
    blocks: int | None
    """This and `samples` are set when the run closes."""
    samples: int | None


class Store(ABC):
    """A ledger's database. It is locked against every other ledger process until it is closed."""

    blob_type: ClassVar[str]

    @abstractmethod
    def _write(self, *statements: Sql) -> None:
        """Run all the statements or none, durably. Placeholders are `?`."""

    @abstractmethod
    def _read(self, query: str, *arguments: object) -> list[Any]: ...

    @abstractmethod
    def close(self) -> None: ...

    def check(self) -> None:
        """Raise `StorageFailure` unless the database is there."""
        self._read("SELECT version FROM ledger")

    def prepare(self) -> SigningKey:
        """Create or migrate the schema, all at once or not at all, and return the ledger's key.

        The key lives with the blocks: a ledger that has lost them cannot sign their heights again.
        """
        self._write((_LEDGER.format(blob=self.blob_type), ()))
        rows = self._read("SELECT version, secret FROM ledger")
        version, key = (rows[0][0], SigningKey(rows[0][1])) if rows else (0, SigningKey.generate())
        if version > SCHEMA_VERSION:
            raise BadInput(f"the database is from a later release (schema {version})")
        if version < SCHEMA_VERSION:
            self._write(
                *(
                    (sql.format(blob=self.blob_type), ())
                    for step in _MIGRATIONS[version:]
                    for sql in step
                ),
                ("DELETE FROM ledger", ()),
                ("INSERT INTO ledger VALUES (?, ?)", (SCHEMA_VERSION, key.secret)),
            )
            if version:
                event("database migrated", before=version, after=SCHEMA_VERSION)
        return key

    def add_run(self, run: str, created: int, private: bool, terms: bytes, header: bytes) -> None:
        self._write(
            (
                """INSERT INTO runs (number, run, created, private, terms)
                   SELECT COALESCE(MAX(number), 0) + 1, ?, ?, ?, ? FROM runs""",
                (run, created, private, terms),
            ),
            ("INSERT INTO lines SELECT number, 0, ? FROM runs WHERE run = ?", (header, run)),
        )

    def add_block(
        self, number: int, height: int, line: bytes, *, final_samples: int | None
    ) -> None:
        """Store a block. `final_samples` is given with the closing block."""
        statements: list[Sql] = [("INSERT INTO lines VALUES (?, ?, ?)", (number, height + 1, line))]
        if final_samples is not None:
            closing = "UPDATE runs SET blocks = ?, samples = ? WHERE number = ?"
            statements.append((closing, (height + 1, final_samples, number)))
        self._write(*statements)

    def remove_run(self, number: int) -> None:
        """Forget all of a run but its id, which stays so that no chain is signed for it again."""
        update = "UPDATE runs SET removed = ?, terms = ? WHERE number = ?"
        self._write((update, (True, b"", number)))
        self.purge()

    def purge(self) -> None:
        """Delete what removed runs have left, a little at a time so as not to hold up blocks."""
        query = """SELECT number, blocks FROM runs
                   WHERE removed AND EXISTS (SELECT 1 FROM lines WHERE lines.run = runs.number)"""
        for number, last in self._read(query):
            self._write(("DELETE FROM extras WHERE run = ?", (number,)))
            for start in reversed(range(0, last + 1, _LINES_A_DELETE)):
                self._write(("DELETE FROM lines WHERE run = ? AND position >= ?", (number, start)))

    def was_removed(self, run: str) -> bool:
        return bool(self._read("SELECT 1 FROM runs WHERE removed AND run = ?", run))

    def find(self, run: str) -> StoredRun | None:
        rows = self._read(f"{_RUN} AND run = ?", run)
        return StoredRun(*rows[0]) if rows else None

    def open_runs(self) -> list[StoredRun]:
        return [StoredRun(*row) for row in self._read(f"{_RUN} AND blocks IS NULL")]

    def newest(self, start: int, limit: int, *, private_too: bool) -> list[StoredRun]:
        query = f"{_RUN} AND (? OR NOT private) ORDER BY number DESC LIMIT ? OFFSET ?"
        return [StoredRun(*row) for row in self._read(query, private_too, limit, start)]

    def header(self, number: int) -> bytes:
        lines = self.blocks(number, -1, 1)
        if not lines:
            raise NotFound("the run has just been removed")
        return lines[0]

    def blocks(self, number: int, height: int, limit: int) -> list[bytes]:
        """At most `limit` of a run's blocks, from that height on."""
        query = "SELECT line FROM lines WHERE run = ? AND position > ? ORDER BY position LIMIT ?"
        return [line for (line,) in self._read(query, number, height, limit)]

    def put_extra(self, number: int, kind: str, position: int, content: bytes) -> None:
        """Store something beside a run's chain, in place of any at that position."""
        self._write(
            (
                """INSERT INTO extras VALUES (?, ?, ?, ?) ON CONFLICT (run, kind, position)
                   DO UPDATE SET content = excluded.content""",
                (number, kind, position, content),
            )
        )

    def extras(self, number: int, kind: str, start: int = 0, limit: int = 2**62) -> list[bytes]:
        """What is stored beside a run's chain under `kind`, in order of position."""
        query = """SELECT content FROM extras WHERE run = ? AND kind = ? AND position >= ?
                   ORDER BY position LIMIT ?"""
        return [content for (content,) in self._read(query, number, kind, start, limit)]

    def drop_extras(self, number: int, kind: str) -> None:
        self._write(("DELETE FROM extras WHERE run = ? AND kind = ?", (number, kind)))

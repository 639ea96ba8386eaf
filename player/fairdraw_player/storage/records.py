"""The journal's format 2: one file of records that only grows.

    file    "fairdraw journal 2\\n", the mark, and then the records
    mark    how many bytes of the file are known to be on disk (8 bytes), and its CRC-32
    record  kind (1), run id (32), height (8), length of the body (4), the body, and their CRC-32

Numbers are big-endian. A crash can tear only what lies past the mark, and nothing there has been
sent, so a torn record is dropped. A fault before the mark is damage, and the file is refused.

Several processes may play different runs with one key. Each locks the file for one write at a time.

SQLite cannot do this job: in each of its modes, a killed process can leave a database that is
right only together with a second file.
"""

import os
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from fairdraw_common.errors import BadInput
from fairdraw_player.storage.files import make_durable, release, try_to_hold, write_all

_TITLE = b"fairdraw journal "
_FIRST_LINE = _TITLE + b"2\n"
_MARK = struct.Struct(">Q")
_HEAD = struct.Struct(">B32sQI")
_CRC_BYTES = 4
_FIRST_RECORD = len(_FIRST_LINE) + _MARK.size + _CRC_BYTES
_LOCK_SECONDS = 10.0
"""A writer holds the file for one flush. An earlier release holds it for as long as it plays."""
_POLL_SECONDS = 0.005


class RecordKind(IntEnum):
    """What a record's body holds."""

    JOINED = 1
    """The game's digest, the public key and the transcript's first line, with spaces between."""
    BLOCK = 2
    """A line of the transcript."""
    SENT = 3
    """A line for each entry: the entry, a space, and its secret in hex."""


class JournalRecord(NamedTuple):
    """One thing that the journal remembers."""

    kind: int
    run: bytes
    height: int
    body: bytes


class JournalFile:
    """An open journal file, which other processes may be adding to. A record's place is its offset.

    It is read to its end and written only within `held`. `found` is told of each record that this
    process did not write, with its place.
    """

    def __init__(
        self, file: FileIO, path: Path, found: Callable[[int, JournalRecord], None]
    ) -> None:
        self._file = file
        self._path = path
        self._found = found
        self._end = self._mark = 0
        self._is_held = False

    @contextmanager
    def held(self) -> Iterator[None]:
        """Lock the file, and catch up with what others have added. It may be nested."""
        if self._is_held:
            yield
            return
        with locked(self._file, self._path):
            self._is_held = True
            try:
                self._catch_up()
                yield
            finally:
                self._is_held = False

    def append(self, record: JournalRecord) -> int:
        """Write a record, and return its place."""
        head = _HEAD.pack(record.kind, record.run, record.height, len(record.body))
        with self.held():
            data, place = _with_crc(head + record.body), self._end
            self._write(place, data)
            self._end += len(data)
        return place

    def commit(self) -> None:
        """Flush the file, so that every record survives a crash."""
        with self.held():
            if self._mark < self._end:
                with using(self._path):
                    make_durable(self._file.fileno())
                # The mark reaches the disk later, so it never claims more than is there.
                self._write(len(_FIRST_LINE), _with_crc(_MARK.pack(self._end)))
                self._mark = self._end

    def body(self, place: int) -> bytes:
        """The body of the record at that place."""
        with using(self._path):
            record = self._read(place, self._end)
        if record is None:
            raise damaged(self._path)
        return record.body

    def _catch_up(self) -> None:
        """Read the records past the last known one, and drop a torn one at the end."""
        with using(self._path):
            if self._end and self._end == self._file.seek(0, os.SEEK_END):
                return
            self._mark = self._read_mark()
            size, place = self._file.seek(0, os.SEEK_END), max(self._end, _FIRST_RECORD)
            while record := self._read(place, size):
                self._found(place, record)
                place += _HEAD.size + len(record.body) + _CRC_BYTES
            if not self._mark <= place <= size:
                raise damaged(self._path)
            self._end = self._file.truncate(place)

    def _read_mark(self) -> int:
        self._file.seek(0)
        start = self._file.read(_FIRST_RECORD)
        if not start:
            self._write(0, _FIRST_LINE + _with_crc(_MARK.pack(_FIRST_RECORD)))
            make_durable(self._file.fileno())
            return _FIRST_RECORD
        if not start.startswith(_TITLE):
            raise BadInput(f"{self._path} is not a fairdraw journal")
        if len(start) == _FIRST_RECORD and not start.startswith(_FIRST_LINE):
            raise BadInput(f"the journal {self._path} is from a later release of fairdraw")
        mark = start[len(_FIRST_LINE) : -_CRC_BYTES]
        if start != _FIRST_LINE + _with_crc(mark) or len(mark) != _MARK.size:
            raise damaged(self._path)
        return int.from_bytes(mark)

    def _read(self, place: int, size: int) -> JournalRecord | None:
        self._file.seek(place)
        head = self._file.read(_HEAD.size)
        if len(head) < _HEAD.size:
            return None
        kind, run, height, length = _HEAD.unpack(head)
        if place + length > size:
            return None
        body, crc = self._file.read(length), self._file.read(_CRC_BYTES)
        return JournalRecord(kind, run, height, body) if crc == _crc(head + body) else None

    def _write(self, place: int, data: bytes) -> None:
        with using(self._path):
            self._file.seek(place)
            write_all(self._file, data)


def joined_body(game: str, key: str, header: bytes) -> bytes:
    """The body of a `JOINED` record."""
    return f"{game} {key} ".encode() + header


def sent_line(entry: bytes, secret: bytes) -> bytes:
    """One line of the body of a `SENT` record."""
    return entry + f" {secret.hex()}\n".encode()


@contextmanager
def locked(file: FileIO, path: Path) -> Iterator[None]:
    """Hold the journal against other processes, after waiting a little for them."""
    give_up_at = time.monotonic() + _LOCK_SECONDS
    with using(path):
        while not try_to_hold(file):
            if time.monotonic() >= give_up_at:
                raise in_use(path)
            time.sleep(_POLL_SECONDS)
    try:
        yield
    finally:
        with using(path):
            release(file)


@contextmanager
def using(path: Path) -> Iterator[None]:
    """Name the journal in a failure of the disk, which could pass for one of the network."""
    try:
        yield
    except OSError as error:
        raise BadInput(f"cannot use the journal {path}: {error.strerror}") from None


def in_use(path: Path) -> BadInput:
    """The error for a journal that another process holds."""
    return BadInput(f"the journal {path} is in use by another player process")


def damaged(path: Path, how: str = "is damaged or cut short") -> BadInput:
    """The error for a journal that has lost something, with what to do."""
    return BadInput(
        f"the journal {path} {how}. A key that forgets what it sent could be led to open twice. "
        "If you cannot find the whole journal, move this one away, and never again play a run "
        "that this key has joined"
    )


def _with_crc(data: bytes) -> bytes:
    return data + _crc(data)


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CRC_BYTES)

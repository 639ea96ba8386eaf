"""The journal's format 2: one file of records that only grows.

    file    "fairdraw journal 2\\n", the mark, and then the records
    mark    how many bytes of the file are known to be on disk (8 bytes), and its CRC-32
    record  kind (1), run id (32), height (8), length of the body (4), the body, and their CRC-32

Numbers are big-endian. A crash can tear only what lies past the mark, and nothing there has been
sent, so a torn record is dropped. A fault before the mark is damage, and the file is refused.

SQLite cannot do this job: in each of its modes, a killed process can leave a database that is
right only together with a second file.
"""

import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from fairdraw_common.errors import BadInput
from fairdraw_player.storage.files import make_durable, write_all

_TITLE = b"fairdraw journal "
_FIRST_LINE = _TITLE + b"2\n"
_MARK = struct.Struct(">Q")
_HEAD = struct.Struct(">B32sQI")
_CRC_BYTES = 4
_FIRST_RECORD = len(_FIRST_LINE) + _MARK.size + _CRC_BYTES


class Kind(IntEnum):
    """What a record's body holds."""

    JOINED = 1
    """The game's digest, the public key and the transcript's first line, with spaces between."""
    BLOCK = 2
    """A line of the transcript."""
    SENT = 3
    """A line for each entry: the entry, a space, and its secret in hex."""


class Record(NamedTuple):
    """One thing that the journal remembers."""

    kind: int
    run: bytes
    height: int
    body: bytes


class Records:
    """An open journal file. A record's place is its offset. `recover` comes before all else."""

    def __init__(self, file: FileIO, path: Path) -> None:
        self._file = file
        self._path = path
        self._end = self._mark = _FIRST_RECORD

    def recover(self) -> Iterator[tuple[int, Record]]:
        """Every record with its place. Trust none until the iterator ends."""
        with using(self._path):
            self._mark = self._read_mark()
            self._end, place = self._file.seek(0, os.SEEK_END), _FIRST_RECORD
            while record := self._read(place):
                yield place, record
                place += _HEAD.size + len(record.body) + _CRC_BYTES
            if place < self._mark:
                raise damaged(self._path)
            self._end = self._file.truncate(place)
        # A killed process may have written an entry that never reached the disk.
        self.commit()

    def append(self, record: Record) -> int:
        head = _HEAD.pack(record.kind, record.run, record.height, len(record.body))
        data, place = _with_crc(head + record.body), self._end
        self._write(place, data)
        self._end += len(data)
        return place

    def commit(self) -> None:
        """On return, every record survives a crash."""
        if self._mark < self._end:
            with using(self._path):
                make_durable(self._file.fileno())
            # The mark reaches the disk later, so it never claims more than is there.
            self._write(len(_FIRST_LINE), _with_crc(_MARK.pack(self._end)))
            self._mark = self._end

    def body(self, place: int) -> bytes:
        with using(self._path):
            record = self._read(place)
        if record is None:
            raise damaged(self._path)
        return record.body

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

    def _read(self, place: int) -> Record | None:
        self._file.seek(place)
        head = self._file.read(_HEAD.size)
        if len(head) < _HEAD.size:
            return None
        kind, run, height, length = _HEAD.unpack(head)
        if place + length > self._end:
            return None
        body, crc = self._file.read(length), self._file.read(_CRC_BYTES)
        return Record(kind, run, height, body) if crc == _crc(head + body) else None

    def _write(self, place: int, data: bytes) -> None:
        with using(self._path):
            self._file.seek(place)
            write_all(self._file, data)


def joined_body(game: str, key: str, header: bytes) -> bytes:
    return f"{game} {key} ".encode() + header


def sent_line(entry: bytes, secret: bytes) -> bytes:
    return entry + f" {secret.hex()}\n".encode()


@contextmanager
def using(path: Path) -> Iterator[None]:
    """Names the journal in a failure of the disk, which could pass for one of the network."""
    try:
        yield
    except OSError as error:
        raise BadInput(f"cannot use the journal {path}: {error.strerror}") from None


def in_use(path: Path) -> BadInput:
    return BadInput(f"the journal {path} is in use by another player process")


def damaged(path: Path, how: str = "is damaged or cut short") -> BadInput:
    return BadInput(
        f"the journal {path} {how}. A key that forgets what it sent could be led to open twice. "
        "If you cannot find the whole journal, move this one away, and never again play a run "
        "that this key has joined"
    )


def _with_crc(data: bytes) -> bytes:
    return data + _crc(data)


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CRC_BYTES)

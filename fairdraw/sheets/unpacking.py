"""A file's bytes, unpacked if it is gzipped."""

import gzip
import io
import zlib
from pathlib import Path

from fairdraw_common.errors import BadInput

MAX_FILE_BYTES = 256 * 2**20


def content(path: Path) -> bytes:
    data = _stored(path)
    if data.startswith(b"\x1f\x8b"):
        data = _unpacked(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise BadInput("this is an old or encrypted Excel file; save it as plain xlsx or CSV")
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _stored(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:  # A pipe has no size.
                data = file.read(MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    except OSError as error:
        raise BadInput(error.strerror) from None
    raise BadInput(f"a file can be at most {MAX_FILE_BYTES >> 20} MiB")


def _unpacked(packed: bytes) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise BadInput(f"this gzip file is damaged ({error})") from None
    if len(data) > MAX_FILE_BYTES:
        raise BadInput(f"it unpacks to over {MAX_FILE_BYTES >> 20} MiB")
    return data

"""A run's files: their names, those that state its result, and all of them as one zip file."""

import io
import shutil
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

from fairdraw_common import limits
from fairdraw_common.display.shares_csv import shares_csv
from fairdraw_common.errors import BadInput
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.sizes import describe_bytes
from fairdraw_common.verifier import Result
from fairdraw_server.web.report import report_html

TRANSCRIPT = "transcript.jsonl"
VALUES = "values.jsonl"
ATTESTATION = "attestation.jsonl"
RECEIPTS = "receipts.jsonl"
REPORT = "report.json"
SHARES = "shares.csv"
PAGE = "report.html"

MOST_STATEMENT_BYTES = 64 << 20
_MOST_BYTES = {
    TRANSCRIPT: limits.MAX_TRANSCRIPT_BYTES,
    **dict.fromkeys((VALUES, ATTESTATION), limits.MAX_ATTESTATION_BYTES),
    **dict.fromkeys((RECEIPTS, REPORT, SHARES, PAGE), MOST_STATEMENT_BYTES),
}
_MOST_GROWTH = 200
"""How many times its own size a zip file may unpack to. A run's files shrink far less."""
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def statement_files(result: Result) -> dict[str, bytes]:
    """The statement for spreadsheets, for people and for programs, by file name."""
    # The likeliest to be locked comes first, so that a refusal leaves the three in agreement.
    return {
        SHARES: shares_csv(result.report),
        PAGE: report_html(result),
        REPORT: result.report.model_dump_json(indent=2).encode() + b"\n",
    }


def bundle(
    result: Result,
    transcript: Iterable[bytes],
    attestation: Iterable[bytes] | None,
    receipts: Sequence[Receipt],
) -> Iterator[bytes]:
    """Streams a zip file of the run's folder. `result` should be signed by just these receipts."""
    files: dict[str, Iterable[bytes] | None] = {
        **{name: [content] for name, content in statement_files(result).items()},
        RECEIPTS: [receipt.encode() + b"\n" for receipt in receipts],
        ATTESTATION: attestation,
        TRANSCRIPT: transcript,
    }
    stream = _Stream()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, chunks in files.items():
            if not chunks:
                continue
            with archive.open(name, "w", force_zip64=name == TRANSCRIPT) as file:
                for chunk in chunks:
                    file.write(chunk)
                    yield from stream.take()
    yield from stream.take()


def unpack(path: Path, into: Path) -> None:
    """Unpacks a run's files into a folder. They may be in one folder of the zip file.

    No name in the zip file is used as a path, and files of other names are passed over.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            for name, member in _members(archive, path.stat().st_size).items():
                with archive.open(member) as source, (into / name).open("wb") as target:
                    shutil.copyfileobj(source, target)
    except _UNREADABLE as error:
        raise BadInput(f"the zip file cannot be read: {error}") from None
    except OSError as error:
        raise BadInput(f"the zip file cannot be unpacked: {error.strerror or error}") from None


def _members(archive: zipfile.ZipFile, packed_bytes: int) -> dict[str, zipfile.ZipInfo]:
    """The run's files by name, if each is there at most once and within its limit."""
    found: dict[str, zipfile.ZipInfo] = {}
    for member in archive.infolist():
        # Windows and macOS would unpack Shares.csv over shares.csv.
        name = PurePosixPath(member.filename.replace("\\", "/")).name.lower()
        if name not in _MOST_BYTES:
            continue
        if found.setdefault(name, member) is not member:
            raise BadInput(f"the zip file holds more than one {name}")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise BadInput(f"the zip file's {name} is packed in an unusual way; unpack it first")
        if member.file_size > _MOST_BYTES[name]:
            raise BadInput(f"the zip file's {name} is over {describe_bytes(_MOST_BYTES[name])}")
    if TRANSCRIPT not in found:
        raise BadInput(f"the zip file holds no {TRANSCRIPT}, so it is not a run's")
    if sum(member.file_size for member in found.values()) > _MOST_GROWTH * packed_bytes:
        raise BadInput(
            f"the zip file unpacks to over {_MOST_GROWTH} times its size, as no run's does"
        )
    return found


class _Stream(io.RawIOBase):
    """A file that cannot seek, and hands on what is written to it."""

    def __init__(self) -> None:
        self._written: list[bytes] = []

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._written.append(bytes(data))
        return len(data)

    def take(self) -> list[bytes]:
        """What was written since the last call."""
        written, self._written = self._written, []
        return written

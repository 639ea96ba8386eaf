"""The folder that `out` names."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fairdraw_common.chain.evidence import Evidence
from fairdraw_common.chain.transcript import file_chunks, lines_of
from fairdraw_common.errors import BadInput, Malformed
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.sizes import describe_bytes
from fairdraw_common.verifier import Result
from fairdraw_server.web.bundle import ATTESTATION as ATTESTATION
from fairdraw_server.web.bundle import PAGE, REPORT, SHARES, statement_files
from fairdraw_server.web.bundle import RECEIPTS as RECEIPTS
from fairdraw_server.web.bundle import TRANSCRIPT as TRANSCRIPT
from fairdraw_server.web.bundle import VALUES as VALUES

_PROBE_BYTES = 4096


class CannotWrite(BadInput):
    """The folder refused a file. No part of that file is left in it."""


class OutFolder:
    """Writes a run's files so that none is ever seen half written."""

    def __init__(self, path: Path, expected_bytes: int = 0) -> None:
        """Refuses at once a folder that cannot be written, so that no run is wasted on it."""
        self.path = path
        self.transcript = path / TRANSCRIPT
        self.values = path / VALUES
        with self._writing():
            path.mkdir(parents=True, exist_ok=True)
            # A full disk still takes an empty file.
            self._fill([bytes(_PROBE_BYTES)])
            free = shutil.disk_usage(path).free
        if free < expected_bytes:
            raise CannotWrite(
                f"the folder {path} has {describe_bytes(free)} free, and this run's transcript "
                f"will take about {describe_bytes(expected_bytes)}"
            )

    def save_transcript(self, chunks: Iterable[bytes]) -> None:
        """Writes the transcript. Another run's is renamed, never lost, and its reports removed."""
        with self._writing():
            self._fill(chunks)
            old = _stamp(self.transcript) if self.transcript.exists() else None
            if old and old != _stamp(self._partial):
                for name in (REPORT, PAGE, SHARES):
                    with self._unless_open(name):
                        (self.path / name).unlink(missing_ok=True)
                for name in (VALUES, ATTESTATION, RECEIPTS, TRANSCRIPT):
                    if (file := self.path / name).exists():
                        file.replace(file.with_stem(f"{file.stem}-{old}"))
            self._partial.replace(self.transcript)

    def save_result(self, result: Result) -> None:
        """Writes the statement for people, for programs and for spreadsheets."""
        for name, content in statement_files(result).items():
            self._save(name, content)

    def save_receipts(self, receipts: Iterable[Receipt]) -> list[Receipt]:
        """Adds receipts to the folder's own, and returns them all. No signature is ever lost.

        A damaged line is no receipt, and is dropped.
        """
        file, kept = self.path / RECEIPTS, []
        for line in lines_of(file_chunks(file)) if file.exists() else ():
            with suppress(Malformed):
                kept.append(Receipt.decode(line))
        # A key can sign one message in many ways. The latest also replaces a forgery of it.
        merged = list({receipt.message(): receipt for receipt in [*kept, *receipts]}.values())
        if merged:
            self.write(RECEIPTS, [receipt.encode() + b"\n" for receipt in merged])
        return merged

    def save_evidence(self, evidence: Evidence) -> Path:
        """Writes proof of a ledger's cheating, and returns its path."""
        name = f"evidence-{evidence.terms.run.hex()[:8]}.jsonl"
        return self._save(name, evidence.encode() + b"\n")

    def write(self, name: str, chunks: Iterable[bytes]) -> Path:
        """Writes one file whole or not at all, and returns its path."""
        with self._writing():
            self._fill(chunks)
            with self._unless_open(name):
                return self._partial.replace(self.path / name)

    def _save(self, name: str, content: bytes) -> Path:
        return self.write(name, [content])

    def _fill(self, chunks: Iterable[bytes]) -> None:
        with self._partial.open("wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())

    @property
    def _partial(self) -> Path:
        return self.path / f".partial-{os.getpid()}"

    @contextmanager
    def _unless_open(self, name: str) -> Iterator[None]:
        """Names a file that cannot be replaced, as on Windows while a spreadsheet shows it."""
        try:
            yield
        except PermissionError as error:
            raise CannotWrite(
                f"cannot replace {self.path / name}: {error.strerror}. If it is open in a "
                "spreadsheet or another program, close it, and give the same command again"
            ) from None

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise CannotWrite(f"cannot write to the folder {self.path}: {error.strerror}") from None
        finally:
            with suppress(OSError):
                self._partial.unlink()


def _stamp(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]

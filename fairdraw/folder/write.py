"""The folder that `out` names."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fairdraw_common.chain.evidence import Evidence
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
_PAGE = "report.html"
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
        """Another run's transcript is renamed, never lost. Its reports, now stale, are removed."""
        with self._writing():
            self._fill(chunks)
            old = _stamp(self.transcript) if self.transcript.exists() else None
            if old and old != _stamp(self._partial):
                for name in (REPORT, _PAGE, SHARES):
                    (self.path / name).unlink(missing_ok=True)
                for name in (VALUES, ATTESTATION, RECEIPTS, TRANSCRIPT):
                    if (file := self.path / name).exists():
                        file.replace(file.with_stem(f"{file.stem}-{old}"))
            self._partial.replace(self.transcript)

    def save_result(self, result: Result) -> None:
        report = result.report
        self._save(_PAGE, report_html(result))
        self._save(REPORT, report.model_dump_json(indent=2).encode() + b"\n")
        self._save(SHARES, shares_csv(report))

    def save_receipts(self, receipts: Iterable[Receipt]) -> None:
        if lines := [receipt.encode() + b"\n" for receipt in receipts]:
            self.write(RECEIPTS, dict.fromkeys(lines))

    def save_evidence(self, evidence: Evidence) -> Path:
        name = f"evidence-{evidence.terms.run.hex()[:8]}.jsonl"
        return self._save(name, evidence.encode() + b"\n")

    def write(self, name: str, chunks: Iterable[bytes]) -> Path:
        with self._writing():
            self._fill(chunks)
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

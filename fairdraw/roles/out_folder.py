"""The folder that `--out` names."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fairdraw_common.chain.evidence import Evidence
from fairdraw_common.errors import BadInput
from fairdraw_common.results.shares_csv import shares_csv
from fairdraw_common.verifier import Result
from fairdraw_server.web.report import report_html

TRANSCRIPT = "transcript.jsonl"
VALUES = "values.jsonl"


class OutFolder:
    """Writes a run's files so that none is ever seen half written."""

    def __init__(self, path: Path) -> None:
        """Refuses at once a folder that cannot be written, so that no run is wasted on it."""
        self.path = path
        self.transcript = path / TRANSCRIPT
        self.values = path / VALUES
        with self._writing():
            path.mkdir(parents=True, exist_ok=True)
            self._partial.touch()
            self._partial.unlink()

    def save_transcript(self, chunks: Iterable[bytes]) -> None:
        """Another run's transcript is renamed, never lost. Its reports, now stale, are removed."""
        with self._writing():
            self._fill(chunks)
            old = _stamp(self.transcript) if self.transcript.exists() else None
            if old and old != _stamp(self._partial):
                self.transcript.replace(self.path / f"transcript-{old}.jsonl")
                if self.values.exists():
                    self.values.replace(self.path / f"values-{old}.jsonl")
                for name in ("report.json", "report.html", "shares.csv"):
                    (self.path / name).unlink(missing_ok=True)
            self._partial.replace(self.transcript)

    def save_result(self, result: Result) -> None:
        report = result.report
        self._save("report.html", report_html(result))
        self._save("report.json", report.model_dump_json(indent=2).encode() + b"\n")
        self._save("shares.csv", shares_csv(report))

    def save_evidence(self, evidence: Evidence) -> Path:
        return self._save(
            f"evidence-{evidence.terms.run.hex()[:8]}.jsonl", evidence.encode() + b"\n"
        )

    def _save(self, name: str, content: bytes) -> Path:
        with self._writing():
            self._fill([content])
            return self._partial.replace(self.path / name)

    def _fill(self, chunks: Iterable[bytes]) -> None:
        with self._partial.open("wb") as file:
            file.writelines(chunks)

    @property
    def _partial(self) -> Path:
        return self.path / f".partial-{os.getpid()}"

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise BadInput(f"cannot write to the folder {self.path}: {error.strerror}") from None
        finally:
            with suppress(OSError):
                self._partial.unlink()


def _stamp(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]

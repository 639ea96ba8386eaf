"""Finds the report from which a player's amount is explained."""

import tempfile
from pathlib import Path

from pydantic import ValidationError

from fairdraw.roles.auditor import verify
from fairdraw_common.progress import Progress
from fairdraw_common.results.build_report import with_luck_of
from fairdraw_common.results.report import Report
from fairdraw_server.web.bundle import REPORT, unpack


def report_to_explain(place: Path, progress: Progress) -> tuple[Report, bool]:
    """A folder's or a bundle's report, and whether it was verified.

    It is verified unless that takes code or data, which an explanation must not need.
    """
    if place.suffix.lower() == ".zip":
        with tempfile.TemporaryDirectory(prefix="fairdraw-") as scratch:
            unpack(place, Path(scratch))
            return report_to_explain(Path(scratch), progress)
    try:
        saved = Report.model_validate_json((place / REPORT).read_bytes())
    except (OSError, ValidationError):
        saved = None
    if saved and saved.verify_with and saved.players:
        return saved, False
    report = verify(place, progress=progress)
    # Only the folder's writer may have had the test rows. Verifying has said so, if it had.
    return with_luck_of(report, saved) if report.total_luck is None else report, True

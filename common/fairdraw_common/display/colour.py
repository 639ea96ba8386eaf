"""The colour of a verdict, which must never look better than the verdict is."""

from typing import Literal

from fairdraw_common.encoding.models import Answer
from fairdraw_common.results.report import Report


class Glance(Answer):
    """A run's verdict in one line."""

    tone: Literal["good", "warn", "bad"]
    """`good`: pay. `warn`: all are guaranteed, with a reservation. `bad`: not all are."""
    headline: str


def coloured_verdict(report: Report) -> Glance:
    verdict = report.verdict
    assert verdict
    disputed = report.signatures is not None and report.signatures.disagreed
    if report.guaranteed != "all":
        return Glance(tone="bad", headline=verdict.headline)
    unusual = report.guarantee.kind in ("expected", "none")
    clean = verdict.pay and not (verdict.warnings or unusual or disputed)
    return Glance(tone="good" if clean else "warn", headline=verdict.headline)

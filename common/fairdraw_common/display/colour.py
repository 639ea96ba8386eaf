"""A verdict in one line, with its colour."""

from fairdraw_common.encoding.models import Answer
from fairdraw_common.results.report import Report, Tone


# OpenAPI knows it by this name.
class Glance(Answer):
    """A run's verdict in one line."""

    tone: Tone
    """`good`: pay. `warn`: all are guaranteed, with a reservation. `bad`: do not pay."""
    headline: str


def coloured_verdict(report: Report) -> Glance:
    """The headline of a report's verdict, and its colour."""
    assert report.verdict
    assert report.verdict.tone
    return Glance(tone=report.verdict.tone, headline=report.verdict.headline)

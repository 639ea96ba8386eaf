"""The statement of the first release, word for word. Never change what this gives."""

import hashlib
import json
from collections.abc import Iterator
from html import escape
from typing import Any

from fairdraw_common.names import listed
from fairdraw_common.results.report import Report
from fairdraw_common.verifier import Result

_FRAME_DIGEST = "b6a55b5c298db189ae7ffaff9dfb436d5d3b926a8a72da8d036b2c598116abb1"
"""Of report.html without its figures: the style sheet, and the script that draws them."""
_BEFORE_FIGURES = "  <main>\n    "
_AFTER_FIGURES = '\n  <script type="module">'
_FIELDS: Any = {
    **dict.fromkeys(("format", "run", "status", "protocol", "rule", "sense", "samples"), True),
    **dict.fromkeys(("rounds", "gamma", "range", "total", "baseline", "notes"), True),
    **dict.fromkeys(("violations", "violated_samples"), True),
    "guarantee": {"kind", "epsilon", "delta", "covers", "margin", "conditional", "statement"},
    "players": {
        "__all__": {"name", "share", "withheld", "absent", "epsilon", "margin", "exact", "interval"}
    },
}
_MOST_NOTES = 5


def report_json(report: Report) -> dict[str, Any]:
    """The content of report.json."""
    fields = report.model_dump(mode="json", include=_FIELDS)
    statement = report.guarantee.statement
    fields["guarantee"]["statement"] = statement.replace("its most samples", "--max-samples")
    fields["notes"] = [*report.grounds.notes, *_on_deadlines(report)]
    for row, player in zip(fields["players"], report.players, strict=True):
        if player.payout is not None:
            row["payout"] = str(player.payout)
    return fields


def share_rows(report: Report) -> list[dict[str, object]]:
    """The cells of shares.csv that differ from today's, for each player."""
    covers = report.guarantee.covers
    return [{"covered": "yes" if p.name in covers else "no"} for p in report.players]


def page(result: Result, saved: str) -> str:
    """report.html. All but its figures is taken from `saved`, if that is genuine."""
    before = "".join(saved.partition(_BEFORE_FIGURES)[:2])
    after = "".join(saved.partition(_AFTER_FIGURES)[1:])
    if hashlib.sha256((before + after).encode()).hexdigest() != _FRAME_DIGEST:
        return "<!-- The first release's style sheet and script, unchanged. -->"
    report, fields = result.report, report_json(result.report)
    rows = "".join(
        f"<tr><th>{escape(player.name)}<td>{player.share}<td>{player.payout or ''}"
        for player in report.players
    )
    history = result.history.model_dump(exclude={"lane_name"})
    data = json.dumps({"report": fields, "history": history}).replace("<", "\\u003c")
    return (
        f"{before}<noscript>\n"
        f"      <p>Run <code>{report.run}</code></p>\n"
        f"      <p>{escape(fields['guarantee']['statement'])}</p>\n"
        f"      <table><tr><th>Player<td>Share<td>Payout{rows}</table>\n"
        "    </noscript>\n  </main>\n"
        f'  <script type="application/json" id="findings">{data}</script>{after}'
    )


def _on_deadlines(report: Report) -> Iterator[str]:
    alike: dict[str, list[str]] = {}
    for name, which in report.grounds.missed.items():
        alike.setdefault(which, []).append(name)
    groups = list(alike.items())
    for which, late in groups[:_MOST_NOTES]:
        yield f"{listed(late)} missed the deadline of {which}."
    if others := [name for _, late in groups[_MOST_NOTES:] for name in late]:
        yield f"{listed(others)} missed later deadlines."
    if groups:
        seconds = report.grounds.parameters.round_timeout_ms / 1000
        yield f"If a player was honest but slow, raise --round-timeout from {seconds:g} s."

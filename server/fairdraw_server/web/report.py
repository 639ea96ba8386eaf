"""report.html: the statement of one run, in a single file that loads nothing and has no script.

The evaluator's page shows the same statement, so it is written only here.
"""

import base64
import hashlib
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from fairdraw_common.display.colour import coloured_verdict
from fairdraw_common.display.numbers import amount, counted, number
from fairdraw_common.names import listed
from fairdraw_common.verifier import Result
from fairdraw_server.web.charts import margin_chart, share_chart, strips
from fairdraw_server.web.table import table_of

if TYPE_CHECKING:
    from jinja2 import Template

_HERE = Path(__file__).parent


def report_html(result: Result) -> bytes:
    report, history, now = result.report, result.history, datetime.now(UTC)
    style = (_HERE / "static/statement.css").read_text("utf-8")
    style += f'@page {{ @bottom-left {{ content: "Run {report.run}"; }} }}'
    table = table_of(report)
    page = _template().render(
        report=report,
        history=history,
        tone=coloured_verdict(report).tone,
        date=f"{now.day} {now:%B %Y, %H:%M} UTC",
        table=table,
        share_chart=share_chart(report, history, table.rows[0].player),
        margin_chart=margin_chart(history),
        strips=strips(history),
        style=style,
        style_hash=source_hash(style),
    )
    return page.encode()


def source_hash(text: str) -> str:
    """How a content security policy admits one inline script or style."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


@cache
def _template() -> "Template":
    """Loaded on first use, since every player imports this module."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(amount=amount, counted=counted, listed=listed, number=number)
    return environment.get_template("report.html")

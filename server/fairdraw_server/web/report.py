"""report.html: the statement of one run, in a single file that loads nothing and has no script.

The evaluator's page shows the same statement, so it is written only here.
"""

import base64
import hashlib
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from fairdraw_common.display.columns import two_bounds
from fairdraw_common.names import listed
from fairdraw_common.results.estimators import estimator_named
from fairdraw_common.results.numbers import amount, counted, number
from fairdraw_common.verifier import Result
from fairdraw_server.web.charts import margin_chart, share_chart, strips
from fairdraw_server.web.table import table_of

if TYPE_CHECKING:
    from jinja2 import Template

GENERATOR = "fairdraw statement 3"
"""Names this layout and wording. `fairdraw.folder.released` says what a change needs."""
_HERE = Path(__file__).parent


def report_html(result: Result, date: str | None = None) -> bytes:
    """The statement of a result. `date` stands in for the present moment."""
    now, style = datetime.now(UTC), (_HERE / "static/statement.css").read_text("utf-8")
    date = date or f"{now.day} {now:%B %Y, %H:%M} UTC"
    return render(_HERE / "templates", result, style, date).encode()


def render(templates: Path, result: Result, style: str, date: str) -> str:
    """Fills in a folder of templates: today's, or an earlier release's to check what it wrote."""
    report, history = result.report, result.history
    style += f'@page {{ @bottom-left {{ content: "Run {report.run}"; }} }}'
    table = table_of(report)
    leading = min((row.player for row in table.rows), key=lambda player: bool(player.left_out))
    return _template(templates).render(
        generator=GENERATOR,
        report=report,
        history=history,
        estimator=estimator_named(report.estimator),
        two_bounds=two_bounds(report),
        date=date,
        table=table,
        share_chart=share_chart(report, history, leading),
        margin_chart=margin_chart(history),
        strips=strips(history),
        style=style,
        style_hash=source_hash(style),
    )


def source_hash(text: str) -> str:
    """How a content security policy admits one inline script or style."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


@cache
def _template(templates: Path) -> "Template":
    """Loads Jinja on first use, since every player imports this module."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(templates),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(amount=amount, counted=counted, listed=listed, number=number)
    return environment.get_template("report.html")

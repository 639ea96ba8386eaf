"""report.html: the page's view of one run, in a single file that loads nothing."""

import base64
import hashlib
import json
from html import escape
from pathlib import Path
from string import Template

from fairdraw_common.verifier import Result

_HERE = Path(__file__).parent
_START = 'import "fairdraw/standalone.js";'


def report_html(result: Result) -> bytes:
    report = result.report
    modules = json.dumps({"imports": dict(map(_embedded, sorted(_HERE.glob("static/*.js"))))})
    scripts = f"data: {source_hash(modules)} {source_hash(_START)}"
    style = (_HERE / "static/style.css").read_text("utf-8")
    data = {"report": report.model_dump(mode="json"), "history": result.history.model_dump()}
    page = Template((_HERE / "report.html").read_text("utf-8")).substitute(
        policy=f"default-src 'none'; script-src {scripts}; style-src {source_hash(style)}",
        run=report.run,
        style=style,
        modules=modules,
        script=_START,
        data=json.dumps(data).replace("<", "\\u003c"),
        statement=escape(report.guarantee.statement),
        rows="".join(
            f"<tr><th>{escape(player.name)}<td>{player.share}<td>{player.payout or ''}"
            for player in report.players
        ),
    )
    return page.encode()


def _embedded(module: Path) -> tuple[str, str]:
    content = base64.b64encode(module.read_bytes()).decode()
    return f"fairdraw/{module.name}", f"data:text/javascript;base64,{content}"


def source_hash(text: str) -> str:
    """How a content security policy admits one inline script or style."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

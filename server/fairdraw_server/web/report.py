"""report.html: the page's view of one run, in a single file that loads nothing."""

import base64
import hashlib
import json
import re
from html import escape
from pathlib import Path
from string import Template

from fairdraw_common.verifier import Result

_HERE = Path(__file__).parent
_MODULES = ("dom.js", "format.js", "shares.js", "charts.js", "result.js", "standalone.js")
"""Each after those that it imports. Joined, they share one scope."""
_MODULE_SYNTAX = re.compile(r"^(import .*;$|export )", re.MULTILINE)


def report_html(result: Result) -> bytes:
    report = result.report
    script = _MODULE_SYNTAX.sub("", "".join(_static(name) for name in _MODULES))
    style = _static("style.css")
    data = {"report": report.model_dump(mode="json"), "history": result.history.model_dump()}
    page = Template((_HERE / "report.html").read_text("utf-8")).substitute(
        policy=f"default-src 'none'; script-src {_hash(script)}; style-src {_hash(style)}",
        run=report.run,
        style=style,
        script=script,
        data=json.dumps(data).replace("<", "\\u003c"),
        statement=escape(report.guarantee.statement),
        rows="".join(
            f"<tr><th>{escape(player.name)}<td>{player.share}<td>{player.payout or ''}"
            for player in report.players
        ),
    )
    return page.encode()


def _static(name: str) -> str:
    return (_HERE / "static" / name).read_text("utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"

"""What a person sees who opens an invitation in a browser. It holds no script."""

from functools import cache
from importlib.resources import files

from fastapi.responses import HTMLResponse
from jinja2 import Environment, StrictUndefined, Template

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.display import invitation as words
from fairdraw_server.web.report import source_hash

_OWN_STYLE = """
html { font-size: 17px }
main { max-width: 44rem }
@media (min-width: 44rem) { .top { padding-inline: calc(50% - 22rem + 20px) } }
.steps { display: flex; gap: .5rem; margin-bottom: 1rem; color: var(--soft) }
.steps li { flex: 1; padding-top: .3rem; border-top: .3rem solid var(--line) }
.steps b, .command { display: block }
.steps li:has(~ [aria-current]) { border-color: var(--accent) }
.steps [aria-current] { border-color: var(--accent); color: var(--ink) }
.command { padding: .7rem; background: var(--page); border-radius: 6px; user-select: all }
a { color: var(--accent) }
.result { font-size: 1.2rem; font-weight: 700 }
"""


def invitation_page(status: RunStatus | None) -> HTMLResponse:
    """The page of a run, or with None that of a run which cannot be shown."""
    template, style = _template_and_style()
    page = template.render(
        status=status, words=words, style=style, result_url=status and _result_url(status)
    )
    headers = {
        "content-security-policy": f"default-src 'none'; style-src {source_hash(style)}",
        "referrer-policy": "no-referrer",
        "cache-control": "no-store",
        "vary": "accept",
    }
    return HTMLResponse(page, 200 if status else 404, headers)


def _result_url(status: RunStatus) -> str | None:
    """The run's page at the evaluator, if the operator named one."""
    if status.evaluator and status.evaluator.startswith(("http://", "https://")):
        return f"{status.evaluator.rstrip('/')}/#/runs/{status.run}"
    return None


@cache
def _template_and_style() -> tuple[Template, str]:
    """The style is the statement's, so that a party meets one look from invitation to payout."""
    server = files("fairdraw_server")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(server.joinpath("ledger/invitation.html").read_text("utf-8"))
    return template, server.joinpath("web/static/statement.css").read_text("utf-8") + _OWN_STYLE

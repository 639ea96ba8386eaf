"""What a person sees who opens an invitation in a browser. It holds no script."""

from html import escape

from fastapi.responses import HTMLResponse

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.display.invitation import state_of, what_it_is, what_to_do
from fairdraw_server.web.report import source_hash

_STYLE = """
:root { color-scheme: light dark; font: 1.05rem/1.55 system-ui, sans-serif }
main { max-width: 40rem; margin: 3rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25 } h2 { font-size: 1.1rem; margin-top: 2rem }
small { display: block; margin-top: 2.5rem; opacity: .75 }
"""
_HEADERS = {
    "content-security-policy": f"default-src 'none'; style-src {source_hash(_STYLE)}",
    "referrer-policy": "no-referrer",
    "cache-control": "no-store",
    "vary": "accept",
}
_UNSEEN = (
    "This run is private, or there is no such run. If you were invited, give this page's address "
    "to `fairdraw play` or to the party's page: your key lets them read it."
)
_NO_KEY_HERE = "This page is the ledger's word. It never asks for your key or your passphrase."


def invitation_page(status: RunStatus | None) -> HTMLResponse:
    title = (status and status.label) or "An invitation to a fair draw"
    sections = {"": [what_it_is(status) if status else _UNSEEN]}
    if status:
        sections["Where it stands"] = list(state_of(status))
        sections["What to do"] = [
            "This page's address is your INVITATION.",
            *what_to_do(status, "INVITATION"),
        ]
    body = "".join(
        f"<h2>{heading}</h2>" * bool(heading) + "".join(f"<p>{escape(line)}</p>" for line in lines)
        for heading, lines in sections.items()
    )
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>"
        f"<main><h1>{escape(title)}</h1>{body}<small>{_NO_KEY_HERE}</small></main></html>"
    )
    return HTMLResponse(page, 200 if status else 404, _HEADERS)

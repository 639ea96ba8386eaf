"""Joins the sources in this folder into party.html, one file that loads nothing.

protocol/     what is checked and signed; it knows of no screen, socket or database
predictions/  the party's file of predictions, from its bytes to its answers
storage/      the key and the journal, under a passphrase
net/          the invitation, REST and the websocket
offer.js, seat.js and closed.js     one run: before, during and after the draw
screens/      what the person sees
app.js        which screen comes when
"""

import base64
import hashlib
import json
from pathlib import Path
from string import Template

from fairdraw_common.errors import BadInput

_SOURCES = Path(__file__).parent
_START = 'import "party/app.js";'


def party_html() -> bytes:
    """The page. It is the same bytes on every machine, so parties can compare its SHA-256."""
    names = sorted(path.relative_to(_SOURCES).as_posix() for path in _SOURCES.rglob("*.js"))
    urls = {
        f"party/{name}": f"data:text/javascript;base64,{_base64(_read(name).encode())}"
        for name in names
    }
    imports, style = json.dumps({"imports": urls}, indent=0), _read("style.css")
    policy = (
        "default-src 'none'",
        f"script-src data: {_source_hash(imports)} {_source_hash(_START)}",
        f"style-src {_source_hash(style)}",
        "img-src data:",
        # The invitation names the ledger, so its host is not known here.
        "connect-src http: https: ws: wss:",
        "base-uri 'none'",
        "form-action 'none'",
        # No text can become markup or a script's address, so the modules above are the only ones.
        "require-trusted-types-for 'script'",
        "trusted-types 'none'",
    )
    frame = Template(_read("frame.html"))
    page = frame.substitute(policy="; ".join(policy), style=style, imports=imports, start=_START)
    return page.encode()


def write_page(path: Path) -> str:
    """Writes the page, and returns its SHA-256."""
    page = party_html()
    try:
        path.write_bytes(page)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
    return hashlib.sha256(page).hexdigest()


def _read(name: str) -> str:
    return (_SOURCES / name).read_text("utf-8")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _source_hash(inline: str) -> str:
    """How a content security policy admits one inline script or style."""
    return f"'sha256-{_base64(hashlib.sha256(inline.encode()).digest())}'"

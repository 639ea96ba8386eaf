"""Who may create a run, and who may read one."""

import hmac
import os
import secrets
import time
from pathlib import Path

from fairdraw_common.api.passes import pass_admits
from fairdraw_common.errors import BadInput
from fairdraw_common.terms.terms import Terms
from fairdraw_server.http.logs import event

_SHORTEST_TOKEN = 32


class Access:
    """Judges a bearer token: the operator's, or a read pass."""

    def __init__(self, operator_token: str) -> None:
        self._token = operator_token.encode()

    def is_operator(self, token: str) -> bool:
        return hmac.compare_digest(token.encode(), self._token)

    def may_read(self, token: str, terms: Terms) -> bool:
        if not terms.parameters.private or self.is_operator(token):
            return True
        return pass_admits(token, terms, time.time())


def operator_token(path: Path) -> str:
    """The token in this file, which is made at first start. There is no default."""
    try:
        if not path.exists() or path.stat().st_size == 0:
            path.parent.mkdir(parents=True, exist_ok=True)
            with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
                file.write(secrets.token_urlsafe(32) + "\n")
            event("operator token made", file=path)
        token = path.read_text("utf-8-sig", errors="replace").strip()
    except OSError as error:
        raise BadInput(f"cannot use the token file {path}: {error.strerror}") from None
    if len(token) < _SHORTEST_TOKEN or not (token.isascii() and token.isprintable()):
        raise BadInput(f"{path} must hold one line of at least {_SHORTEST_TOKEN} ASCII characters")
    return token

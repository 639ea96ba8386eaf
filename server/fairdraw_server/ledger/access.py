"""Who may create or cancel a run, and who may read one."""

import hmac
import os
import secrets
import time
from datetime import UTC, datetime
from pathlib import Path

from fairdraw_common.api.passes import pass_admits, pass_expiry
from fairdraw_common.errors import BadInput, NotFound
from fairdraw_common.terms.terms import Terms
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event

_SHORTEST_TOKEN = 32


class Access:
    """Judges a bearer token: the operator's, or a read pass."""

    def __init__(self, operator_token: str) -> None:
        self._token = operator_token.encode()

    def is_operator(self, token: str) -> bool:
        return hmac.compare_digest(token.encode(), self._token)

    def require_operator(self, token: str, deed: str) -> None:
        """Refuse all but the operator. `deed` is what the error says needs its token."""
        if not self.is_operator(token):
            raise Refused(401, "unauthorized", f"{deed} needs the operator's token")

    def may_read(self, token: str, terms: Terms) -> bool:
        """Whether the token may read the run. An expired pass raises, and so learns the cause."""
        now = time.time()
        if (
            not terms.parameters.private
            or self.is_operator(token)
            or pass_admits(token, terms, now)
        ):
            return True
        if (expired := pass_expiry(token, terms)) is not None:
            raise NotFound(
                f"the pass to this private run expired at {_date(expired)}, and the ledger's clock "
                f"says {_date(now)}. If the pass is new, this machine's clock or that one is wrong"
            )
        return False


def _date(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M} UTC"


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

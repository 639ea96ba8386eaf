"""Where a run is: the invitation that names it, and how to reach its ledger."""

import ssl
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit

import certifi

from fairdraw_common.chain.transcript import parse_run_id
from fairdraw_common.errors import BadInput
from fairdraw_player.net.proxy import proxy_for, without_credentials

_RUNS = "/v1/runs/"
_STRICT_CHECKS = range(78, 95)
"""OpenSSL's codes for the checks of VERIFY_X509_STRICT, which Python 3.13 turned on."""


@dataclass(frozen=True)
class LedgerAddress:
    """A ledger's URL, and whom to trust for its certificate."""

    url: str
    ca_file: str | Path | None = None
    """Certificates to trust in place of the system's."""

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url)
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid or not self.url.isprintable() or parts.query or parts.fragment:
            raise BadInput(f"a ledger's address is like https://host:port, not {self.url!r}")
        object.__setattr__(self, "url", parts.geturl().rstrip("/"))

    @cached_property
    def proxy(self) -> str | None:
        return proxy_for(self.url)

    def explain(self, error: BaseException) -> str:
        """Why a connection failed, in words that hold no password."""
        cause = str(error) or "no answer in time"
        refusal = certificate_refusal(error)
        if refusal and refusal.verify_code in _STRICT_CHECKS:
            cause = (
                f"{refusal.verify_message}. From Python 3.13 such a certificate is refused, so it "
                'must be issued again: see "A private certificate authority" in docs/deployment.md'
            )
        if self.proxy:
            shown = without_credentials(self.proxy)
            return f"{cause.replace(self.proxy, shown)} (through the proxy {shown})"
        return cause

    @cached_property
    def tls(self) -> ssl.SSLContext | None:
        """Whom to trust: `ca_file`, or else the system's certificates, or else certifi's."""
        if not self.url.startswith("https"):
            return None
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise BadInput(f"cannot load certificates from {self.ca_file}: {error}") from None
        # python.org's Python on macOS starts with no certificates. A folder of them is read lazily.
        system = ssl.get_default_verify_paths()
        if not (self.ca_file or context.get_ca_certs() or system.cafile or system.capath):
            context.load_verify_locations(certifi.where())
        return context


def certificate_refusal(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    """The refusal of a certificate that led to this error, if one did."""
    while error is not None and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error


@dataclass(frozen=True)
class Invitation:
    """The ledger's URL and the run id, written as the run's own URL."""

    ledger: LedgerAddress
    run: bytes

    @classmethod
    def parse(cls, text: str, ca_file: str | Path | None = None) -> "Invitation":
        """Read an invitation as a person pastes it."""
        # Mail programs wrap links in angle brackets.
        url, found, rest = text.strip().strip("<>").rpartition(_RUNS)
        if not found:
            raise BadInput(f"an invitation is like https://host{_RUNS}RUN, not {text[:200]!r}")
        run = parse_run_id(rest.rstrip("/").removesuffix("/transcript"))
        return cls(LedgerAddress(url, ca_file), run)

    @property
    def path(self) -> str:
        return _RUNS + self.run.hex()

    @property
    def websocket_url(self) -> str:
        return "ws" + str(self).removeprefix("http") + "/ws"

    def __str__(self) -> str:
        return self.ledger.url + self.path

"""The one reading of the proxy variables, since httpx and websockets would each have their own."""

import ipaddress
from importlib.util import find_spec
from urllib.parse import quote, unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

from fairdraw_common.errors import BadInput

_SOCKS = ("socks5", "socks5h")


def proxy_for(url: str) -> str | None:
    """The proxy through which to reach a URL, if any. This machine is never reached by one."""
    target = urlsplit(url)
    if _is_loopback(target.hostname or "") or proxy_bypass(target.netloc.rpartition("@")[2]):
        return None
    proxies = getproxies()
    for scheme in (target.scheme, "all"):
        if setting := proxies.get(scheme):
            return _checked(setting.strip(), f"{scheme.upper()}_PROXY")
    return None


def without_credentials(proxy: str) -> str:
    parts = urlsplit(proxy)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"


def _checked(setting: str, variable: str) -> str:
    """The proxy's URL in one spelling. No error quotes it, since it may hold a password."""
    try:
        parts = urlsplit(setting if "://" in setting else f"http://{setting}")
        user, password = (
            quote(unquote(part or "", errors="strict"), safe="")
            for part in (parts.username, parts.password)
        )
        has_host = (parts.hostname or "").encode("idna") and parts.port != 0
        valid = has_host and not (parts.path.strip("/") or parts.query or parts.fragment)
    except ValueError:
        valid = False
    if not valid or parts.scheme not in ("http", "https", *_SOCKS):
        raise BadInput(
            f"{variable} must be like http://host:port, or socks5://user:password@host:port with "
            "any /, ? or # in the password percent-encoded"
        )
    if parts.scheme in _SOCKS and not (find_spec("socksio") and find_spec("python_socks")):
        raise BadInput(
            f"{variable} names a SOCKS proxy. Run `pip install socksio python-socks`, or put the "
            "ledger's host in NO_PROXY"
        )
    credentials = f"{user}:{password}@" if user else ""
    return without_credentials(parts.geturl()).replace("://", f"://{credentials}", 1)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"

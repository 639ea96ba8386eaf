"""A read pass lets its bearer read one private run until it expires. A party can issue one."""

import re

from fairdraw_common.encoding.keys import SigningKey, is_signed
from fairdraw_common.terms.terms import Terms

_TAG = b"fairdraw/1/pass\0"
_PASS = re.compile(r"([0-9a-f]{64})\.([0-9]{1,12})\.([0-9a-f]{128})")


def issue_pass(key: SigningKey, run: bytes, expires: int) -> str:
    """Sign a pass to a run. `expires` is in seconds since 1970."""
    return f"{key.public}.{expires}.{key.sign(_message(run, expires)).hex()}"


def pass_admits(text: str, terms: Terms, now: float) -> bool:
    """Whether the pass is one for this run, and has not expired."""
    expires = pass_expiry(text, terms)
    return expires is not None and now <= expires


def pass_expiry(text: str, terms: Terms) -> int | None:
    """When the pass expires, or None unless this run's player, custodian or referee issued it."""
    match = _PASS.fullmatch(text)
    if match is None:
        return None
    key, expires, signature = match[1], int(match[2]), bytes.fromhex(match[3])
    may_issue = key in terms.player_with_key or (terms.attester and key == terms.attester.key)
    if may_issue and is_signed(key, _message(terms.run, expires), signature):
        return expires
    return None


def _message(run: bytes, expires: int) -> bytes:
    return _TAG + run + expires.to_bytes(8, "big")

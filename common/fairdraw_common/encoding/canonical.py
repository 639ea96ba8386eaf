"""Canonical JSON: the one spelling of a document that is hashed, and a reader with no surprises."""

import hashlib
import json
import re
from typing import Any, NoReturn

import numpy as np

from fairdraw_common.errors import Malformed

Document = dict[str, Any]
"""A JSON object with ASCII keys and no floats."""

TRUNCATED = "it breaks off in the middle, so it is truncated"
TOO_DEEP = "the JSON is nested too deeply"
NOT_JSON = "Invalid JSON: it is damaged, or is something else"

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_MOST_STRINGS = 100_000
"""Passing over a string costs memory, and a wrong guess at the cause costs only a word."""


def encode(document: object) -> bytes:
    """The document with sorted keys and no spaces, in UTF-8: RFC 8785, for what we hash."""
    try:
        text = json.dumps(document, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
        return text.encode()
    except RecursionError:
        raise Malformed(TOO_DEEP) from None
    except UnicodeEncodeError:
        raise Malformed("the text holds a lone surrogate") from None


def digest(document: object) -> str:
    """The SHA-256 of the document in canonical JSON, as hex."""
    return hashlib.sha256(encode(document)).hexdigest()


def decode(data: bytes) -> Any:
    """Parse JSON, refusing what parsers disagree on: repeated keys, floats and NaN."""
    try:
        return json.loads(
            data.decode(),
            object_pairs_hook=without_repeats,
            parse_float=_refuse_number,
            parse_constant=_refuse_number,
        )
    except RecursionError:
        raise Malformed(TOO_DEEP) from None
    except ValueError:
        raise Malformed(TRUNCATED if _is_left_open(data) else NOT_JSON) from None


def has_more_values(data: bytes, most: int) -> bool:
    """Whether the JSON holds more than `most` values.

    It does not parse, which would take a hundred bytes of memory for each value.
    """
    if len(data) <= most or _count_values(data) <= most:
        return False
    # Commas and brackets in text are no values. Each value has at most a key and a text.
    return _count_values(_STRING.sub(b"", data, count=2 * most + 2)) > most


def _count_values(data: bytes) -> int:
    octets = np.frombuffer(data, np.uint8)  # Ten times as quick as bytes.count.
    return sum(int(np.count_nonzero(octets == mark)) for mark in b",[{")


def _is_left_open(data: bytes) -> bool:
    bare = _STRING.sub(b"", data, count=_MOST_STRINGS)
    return bare.count(b"{") > bare.count(b"}")


def without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    """A JSON object from its pairs, unless a key is repeated."""
    document = dict(pairs)
    if len(document) != len(pairs):
        raise Malformed("a JSON key is repeated")
    return document


def _refuse_number(text: str) -> NoReturn:
    raise Malformed(f"{text[:20]} is not an integer")

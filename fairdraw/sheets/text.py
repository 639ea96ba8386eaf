"""From a file's bytes to its text, whichever program saved it."""

import codecs
import re

from fairdraw_common.errors import BadInput, option

# UTF-32's marks come first, since one of them begins with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Western European words have few accents in a row. Other scripts, and stray UTF-8, have many.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|(?:[\x80-\xff][@-~]){3}[\x80-\xff]"
)
_FENCED = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)


def decode(data: bytes, encoding: str | None) -> str:
    """The text with plain line ends, and every line where it was."""
    try:
        text = data.decode(encoding or _encoding_of(data))
    except UnicodeDecodeError as error:
        raise _unreadable(data, error.start) from None
    except (LookupError, ValueError):
        raise BadInput(f"{option('encoding', encoding)} is not a text encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    fenced = _FENCED.fullmatch(text)
    return fenced[1] if fenced else text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:1000]
    if start.count(0) > len(start) // 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError as error:
        if _NOT_WESTERN.search(data):
            raise _unreadable(data, error.start) from None
        return "cp1252"
    return "utf-8"


def _unreadable(data: bytes, position: int) -> BadInput:
    line = data.count(b"\n", 0, position) + 1
    return BadInput(
        f"line {line}: cannot tell what these characters are; save the file as UTF-8, or name its "
        f"encoding, as in {option('encoding', 'cp1251')}"
    )

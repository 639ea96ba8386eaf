"""From a file to its bytes, and from those to its text."""

import gzip
import io
import re
import zlib
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path

from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at

MAX_FILE_BYTES = 256 * 2**20

_GZIP_START = b"\x1f\x8b"
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"
# Left to choose among all encodings, charset-normalizer garbles short Western files.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
# Its default of 0.2 refuses short tables that are full of currency signs and no-break spaces.
_MOST_CHAOS = 0.5
_CODE_FENCE = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)
_SAVE_AGAIN = "save the file as UTF-8"
_SAVE_OR_NAME = (
    f"{_SAVE_AGAIN}, or name its encoding, as in {option('encoding', 'cp1252')} for Western "
    f"European or {option('encoding', 'cp1251')} for Cyrillic"
)


def content(path: Path) -> bytes:
    """The file's bytes, unpacked if it is gzipped."""
    data = _stored(path)
    if data.startswith(_GZIP_START):
        data = _unpacked(data)
    if data.startswith(_OLD_EXCEL_START):
        raise BadInput("this is an old or encrypted Excel file; save it as plain xlsx or CSV")
    return data


def encoding_of(data: bytes, advice: str = _SAVE_OR_NAME) -> str:
    """The name of the encoding that the bytes are in: a kind of Unicode, or Windows-1252."""
    # The library takes UTF-8 such as "Email→TV" for Windows-1252, which would change the players.
    if b"\0" not in data:
        with suppress(UnicodeDecodeError):
            data.decode("utf-8")
            return "utf-8"
    from charset_normalizer import from_bytes

    found = from_bytes(
        data, cp_isolation=_ENCODINGS, threshold=_MOST_CHAOS, preemptive_behaviour=False
    ).best()
    if found is None:
        raise BadInput(f"cannot tell what its characters are; {advice}")
    return found.encoding.replace("_", "-")


def decode(data: bytes, encoding: str | None) -> str:
    """The text of the bytes, with plain line ends and every line where it was."""
    # Only files that no option can name an encoding for, such as a roster, come without one.
    encoding = encoding or encoding_of(data, _SAVE_AGAIN)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(f"line {line} is not in {option('encoding', encoding)}") from None
    except (LookupError, ValueError):
        raise BadInput(f"{option('encoding', encoding)} is not a text encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    fenced = _CODE_FENCE.fullmatch(text)
    return fenced[1] if fenced else text


def read_as(encoding: str) -> AbstractContextManager[None]:
    """Name unmarked UTF-16 in any complaint, since a short file can be mistaken for it."""
    if encoding not in ("utf-16-le", "utf-16-be"):
        return nullcontext()
    return at(f"read as {encoding} (if that is wrong, {_SAVE_OR_NAME})")


def encoding_note(encoding: str | None) -> str | None:
    """Words for an encoding that the user should know was taken: any but UTF-8."""
    if encoding in (None, "utf-8"):
        return None
    if encoding == "cp1252":
        return "Windows-1252 (if accents look wrong, save as UTF-8 or name the encoding)"
    return encoding


def _stored(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as file:  # A pipe has no size.
                data = file.read(MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    except OSError as error:
        raise BadInput(error.strerror) from None
    raise BadInput(f"a file can be at most {MAX_FILE_BYTES >> 20} MiB")


def _unpacked(packed: bytes) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise BadInput(f"this gzip file is damaged ({error})") from None
    if len(data) > MAX_FILE_BYTES:
        raise BadInput(f"it unpacks to over {MAX_FILE_BYTES >> 20} MiB")
    return data

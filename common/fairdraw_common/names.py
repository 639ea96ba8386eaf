"""What a player may be called, in a game and on a roster.

Names are judged by Unicode 14.0, so that a transcript is valid under every Python or under none.
Later versions normalise and fold the characters of 14.0 alike, and the rest are left as they are.
"""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files

from fairdraw_common.errors import BadInput

MAX_PLAYERS = 1000
MAX_NAME_LENGTH = 200

# Controls, surrogates and line breaks would let a name rewrite the terminal that shows it.
_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_REORDERS_TEXT = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def lookalike_key(name: str) -> str:
    """A key that is equal for names that differ only in case, spacing or invisible characters."""
    if name.isascii():
        return "".join(name.lower().split())
    folded = _known().sub(lambda run: unicodedata.normalize("NFKC", run[0]).casefold(), name)
    return "".join(_invisible().sub("", folded).split())


def heading_key(heading: str) -> str:
    """A key that is equal for headings that differ only in case, spacing or underscores."""
    return lookalike_key(heading).replace("_", "") or heading


def composed(text: str) -> str:
    """The text with each accent joined to its letter (Unicode's NFC)."""
    if text.isascii():
        return text
    return _known().sub(lambda run: unicodedata.normalize("NFC", run[0]), text)


def is_printable(text: str) -> bool:
    """Whether the text is printable by Unicode 14.0. `str.isprintable` changes with Python."""
    return text.isprintable() and (text.isascii() or bool(_known().fullmatch(text)))


def check_names(names: Sequence[str]) -> None:
    """Refuse too many players, and a name that is blank, unprintable or like another."""
    if not 1 <= len(names) <= MAX_PLAYERS:
        raise BadInput(f"there must be 1 to {MAX_PLAYERS} players, not {len(names)}")
    seen: dict[str, str] = {}
    for name in names:
        if len(name) > MAX_NAME_LENGTH:
            raise BadInput(f"the name {name[:20]!r}… is over {MAX_NAME_LENGTH} characters")
        if any(map(_is_unprintable, name)):
            raise BadInput(f"the name {name!r} holds a control character")
        key = lookalike_key(name)
        if not key:
            raise BadInput("a player's name is blank")
        if seen.get(key) == name:
            raise BadInput(f"the player {name!r} is repeated")
        if key in seen:
            raise BadInput(f"the names {seen[key]!r} and {name!r} differ only in case or spacing")
        seen[key] = name


def index_of(name: str, names: Sequence[str]) -> int:
    """The number of the player with this name. A refusal suggests the nearest name."""
    if name in names:
        return names.index(name)
    close = difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"the players are {listed(names)}"
    raise BadInput(f"there is no player {name!r}; {hint}")


def indices_of(texts: Iterable[str], names: Sequence[str]) -> set[int]:
    """The numbers of the players named. A comma separates names, unless it is part of one."""
    lists = ([text] if text in names else map(str.strip, text.split(",")) for text in texts)
    return {index_of(name, names) for given in lists for name in given}


def listed(names: Sequence[str], most: int = 8) -> str:
    """The first few names with commas between them, and a count of the rest."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def printable(text: str) -> str:
    """Text from elsewhere, made safe for a terminal."""
    return "".join(ascii(c)[1:-1] if c != "\n" and _is_unprintable(c) else c for c in text)


def _is_unprintable(character: str) -> bool:
    return unicodedata.category(character) in _UNPRINTABLE or character in _REORDERS_TEXT


@cache
def _known() -> re.Pattern[str]:
    return re.compile(f"[^{_code_points('Cn')}]+")


@cache
def _invisible() -> re.Pattern[str]:
    return re.compile(f"[{_code_points('Cf')}]")


def _code_points(category: str) -> str:
    """The code points of one Unicode category, as the inside of a character class."""
    table = files(__package__).joinpath("unicode-14.txt").read_text("ascii")
    spans = " ".join(re.findall(f"^{category} (.*)", table, re.MULTILINE))
    return re.sub("([0-9A-F]+) ?", lambda number: chr(int(number[1], 16)), spans)

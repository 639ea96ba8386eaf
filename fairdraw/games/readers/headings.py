"""The column headings that we know, and what kind of game they announce."""

import re
import unicodedata
from collections.abc import Sequence

from fairdraw.games.readers.cells import is_number
from fairdraw_common.errors import BadInput

# Each column's headings, in ranks. Two headings of the first rank found are ambiguous.
_HEADINGS = {
    "coalition": ["coalition koalition subset combination", "member player channel set s"],
    "value": ["value worth payoff utility cost gain profit revenue saving wert v vs", "amount"],
    "authors": ["author coauthor member", "edge hyperedge team player participant"],
    "source": ["source from node1 player1 author1"],
    "target": ["target to node2 player2 author2"],
    "strength": ["weight", "value count"],
    "path": ["path conversionpath channelpath journey touchpoint mcfchannelgroupingpath"],
    "conversions": [
        "conversion totalconversion conv converted",
        "conversionvalue totalconversionvalue value revenue count weight",
    ],
    "player": ["player name party voter creditor claimant", "country state shareholder"],
    "voting": ["weight vote seat", "share"],
    "bankruptcy": ["claim"],
    "airport": ["cost"],
}
_RANKS = {role: [set(rank.split()) for rank in ranks] for role, ranks in _HEADINGS.items()}

# The first line that a header fits names the kind.
_LAYOUTS = [
    ("paths", ("path", "conversions")),
    ("synergy", ("source", "target")),
    ("voting", ("player", "voting")),
    ("bankruptcy", ("player", "bankruptcy")),
    ("table", ("coalition", "value")),
    ("airport", ("player", "airport")),
    ("synergy", ("authors", "strength")),
    ("paths", ("path",)),
    ("synergy", ("authors",)),
    ("table", ("value",)),
]


def word(heading: str) -> str:
    """A heading without its case, spacing, plural or unit: "Total conversions (k)"."""
    plain = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKC", heading[:100]).casefold())
    letters = re.sub(r"[\W_]", "", plain)
    return letters.removesuffix("s") if len(letters) > 2 else letters


def column_for(role: str, header: Sequence[str]) -> int | None:
    words = [word(heading) for heading in header]
    for rank in _RANKS[role]:
        found = [index for index, name in enumerate(words) if name in rank]
        if len(found) > 1:
            first, second = (header[index] for index in found[:2])
            raise BadInput(f"both {first!r} and {second!r} could be the column to read; rename one")
        if found:
            return found[0]
    return None


def announced(cells: Sequence[str], kind: str | None) -> tuple[int, str] | None:
    """If these cells are a header (for this kind): how many columns we know, and the kind."""
    words = {word(cell) for cell in cells[:100]}
    # Only a table has players, and so perhaps numbers, as headings.
    has_numbers = any(map(is_number, cells[:100]))
    for layout, roles in _LAYOUTS:
        allowed = kind in (None, layout) and (layout == "table" or not has_numbers)
        if allowed and all(words & set().union(*_RANKS[role]) for role in roles):
            return len(roles), layout
    return None

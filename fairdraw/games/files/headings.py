"""The column headings that we know, and what kind of game they announce."""

import re
import unicodedata
from collections.abc import Sequence

from fairdraw.sheets.numbers import is_number

# Each role's headings in ranks, as patterns for a `word`. A higher rank wins over a lower.
_HEADINGS = {
    "coalition": [
        "coalition koalition subset combination",
        "member player channel set s",
        "(coalition|bit)?mask",
    ],
    "mask": ["(coalition|bit)?mask"],
    "value": ["value worth payoff utility cost gain profit revenue saving wert v vs", "amount"],
    "authors": [
        "author coauthor member",
        "edge hyperedge team player participant",
        "author(full)?name authorlist autor(en|e)? auteur creator inventor",
    ],
    "tagged authors": ["au"],
    "tagged title": ["ti"],
    "publication": [
        "(article|document|source|publication)?title (publication|pub)?year doi volume issue "
        "journal itemtype pmid citedby abstract pt ti so py"
    ],
    "paper": ["(paper|article|publication|work)(id)?", "doi", "title"],
    "source": ["source from node1 player1 author1"],
    "target": ["target to node2 player2 author2"],
    "strength": ["weight", "value count"],
    "path": [
        "path conversionpath channelpath journey touchpoint mcfchannelgroupingpath",
        ".*(channel|conversion|group|grouping|source|medium|campaign|customer|user|touch|"
        "touchpoint|attribution|marketing)(path|journey|sequence) path(str|string|list)",
    ],
    "step": [r"(step|touch|touchpoint|channel|interaction|tp)\d+"],
    "channel": [
        "(marketing|touch|default)?channel(name|group|grouping|set|combination)? touch(point)?",
        "(utm|traffic)?(source|medium|sourcemedium|campaign)",
    ],
    "journey": [
        "(journey|path)(id|key|no)",
        "(user|customer|cookie|(full)?visitor|client|lead|contact|account|person|session|"
        "anonymous)(pseudo)?(id|key|no|number|hash)? uid",
        "journey path id",
    ],
    "time": [
        "(touch|touchpoint)?(step|position|order|sequence|seq)(no|number|index)?",
        "(event|touch|visit)?(time|timestamp|datetime) ts tstamp",
        "(event|touch|visit)?(date|day)",
    ],
    "conversions": [
        "conversion totalconversion conv converted",
        "(total)?keyevent (n|num|numberof)conversion conversioncount",
        "conversionvalue totalconversionvalue value revenue count weight",
        "(total)?(order|purchase|transaction|sale) occurrence frequency freq",
    ],
    "counted conversions": ["(total|n|num|numberof)?(conversion|conv|keyevent)(count)? converted"],
    "outcome": [
        "(is|has|did)?(conversion|conv|convert|converted)(flag)?",
        "(is|has|did)?(purchased?|bought|succes|won|sale|signedup|outcome)(flag)?",
    ],
    "journeys": [
        "(total|n|num|numberof)?(count|occurrence|frequency|freq|user|customer|visitor|journey|"
        "path)(count)? n weight"
    ],
    "player": ["player name party voter creditor claimant", "country state shareholder"],
    "voting": ["weight vote seat", "share"],
    "could be a weight": [
        ".*(weight|vote|seat|share|stake|member|mandate|delegate|elector|representative|stimme|"
        "sitze|mitglied).*"
    ],
    "bankruptcy": ["claim"],
    "airport": ["cost"],
}
_RANKS = {
    role: [re.compile(rank.replace(" ", "|")) for rank in ranks]
    for role, ranks in _HEADINGS.items()
}

# The first line that a header fits names the kind.
_LAYOUTS = [
    ("paths", ("path", "conversions")),
    ("synergy", ("source", "target")),
    ("voting", ("player", "voting")),
    ("bankruptcy", ("player", "bankruptcy")),
    ("paths", ("journey", "channel", "outcome")),
    ("table", ("coalition", "value")),
    ("airport", ("player", "airport")),
    ("synergy", ("authors", "strength")),
    ("synergy", ("tagged authors", "tagged title")),
    ("paths", ("step", "counted conversions")),
    ("paths", ("channel", "counted conversions")),
    ("paths", ("path",)),
    ("synergy", ("authors",)),
    ("table", ("value",)),
]
# These are headers only once the user has named the kind.
_LAYOUTS_IF_NAMED = [("paths", ("journey", "channel")), ("paths", ("step",))]
_LABEL = re.compile(
    r"(.* )?(id|key|year|date)|no|nr|index|row|rank|size|unnamed 0|volume|issue|pages?|paper|"
    r"title|total null|(user|customer|paper|row|pm|u)id"
)
_COST = re.compile(r"(.* )?(costs?|kosten)( (in|of|per) .*| eur| usd| gbp| \d+)?")
_NO_COST = re.compile(r"sav|avoid|reduc|net of|after|minus|less")


def word(heading: str) -> str:
    """A heading without its case, spacing, plural or unit: "Total conversions (k)"."""
    letters = _words(heading).replace(" ", "")
    return letters.removesuffix("s") if len(letters) > 2 else letters


def columns_for(role: str, header: Sequence[str], ranks: int | None = None) -> list[int]:
    """The columns that are headed for a role: those of its highest rank that has any."""
    words = [word(heading) for heading in header]
    for rank in _RANKS[role][:ranks]:
        if found := [index for index, name in enumerate(words) if rank.fullmatch(name)]:
            return found
    return []


def is_label(heading: str) -> bool:
    """Whether a column's numbers only name or order its rows."""
    return bool(_LABEL.fullmatch(_words(heading))) or heading == "#"


def is_cost(heading: str) -> bool:
    """Whether a heading announces costs, and not what was saved of them."""
    words = _words(heading)
    return bool(_COST.fullmatch(words)) and not _NO_COST.search(words)


def announced(cells: Sequence[str], kind: str | None) -> tuple[int, str] | None:
    """If these cells are a header (for this kind): how many columns we know, and the kind."""
    words = {word(cell) for cell in cells[:100]}
    # Only a table has players, and so perhaps numbers, as headings.
    has_numbers = any(map(is_number, cells[:100]))
    for layout, roles in _LAYOUTS + _LAYOUTS_IF_NAMED if kind else _LAYOUTS:
        allowed = kind in (None, layout) and (layout == "table" or not has_numbers)
        if allowed and all(
            any(rank.fullmatch(name) for rank in _RANKS[role] for name in words) for role in roles
        ):
            return len(roles), layout
    return None


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:100]))
    plain = re.sub(r"[(\[].*", "", spaced.casefold().replace("(s)", "s"))
    return " ".join(re.findall(r"[^\W_]+", plain))

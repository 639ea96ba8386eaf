"""Edge lists, author lists and conversion paths. Each row is one edge of a synergy game."""

import re
from collections.abc import Iterator, Sequence

from fairdraw.games.readers import headings
from fairdraw.games.readers.cells import is_number
from fairdraw.games.readers.lists import weighed_rows
from fairdraw.games.readers.members import Roster, splitter, unwrapped
from fairdraw.games.readers.sheet import Sheet
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.numbers import Exact

# The first that occurs is the separator, so "Smith, J.; R&D" has two names.
_SEPARATORS = ["\t", ";", r"\|", r"\+", " and | & ", ",", "&"]
_INITIALS = re.compile(r"(\w\.[ -]?)+")
_STEP = "-?>|→"
_NUMBERED = re.compile(r"(node|player|author|member)\d+")
_NEVER_WEIGHTS = re.compile(r"|.*id|no|nr|index|year|date|volume|issue|page|paper|title|totalnull")


def read_edges(sheet: Sheet) -> Game:
    columns = _member_columns(sheet)
    weight = _weight_column(sheet, "strength", columns)
    labels, weights = weighed_rows(sheet, columns[0], weight)
    if len(columns) == 1:
        groups = _split_lists(sheet, unwrapped(labels))
    else:
        groups = list(zip(*map(sheet.column, columns), strict=True))
    needs_both = len(columns) == 2 and sheet.find("source") is not None
    groups = groups if needs_both else [[name for name in g if name.strip()] for g in groups]
    return _synergy(sheet, groups, weights, repeats=False)


def read_paths(sheet: Sheet) -> Game:
    """A coalition of channels is worth the conversions of the paths that use no other channel."""
    column = sheet.find("path") or 0
    weight = _weight_column(sheet, "conversions", [column])
    paths, conversions = weighed_rows(sheet, column, weight)
    for index, (path, count) in enumerate(zip(paths, conversions, strict=True)):
        if count < 0:
            raise BadInput(f"{sheet.place(index)}: the conversions of {path!r} are negative")
    if not any(re.search(_STEP, path) for path in paths):
        for index in (i for i, path in enumerate(paths) if re.search("[,;|+]", path)):
            raise BadInput(f"{sheet.place(index)}: put > between the steps of a path")
    return _synergy(sheet, list(map(splitter(_STEP), paths)), conversions, repeats=True)


def _synergy(
    sheet: Sheet, groups: Sequence[Sequence[str]], weights: list[Exact], repeats: bool
) -> Game:
    roster = Roster()
    edges: dict[tuple[int, ...], Exact] = {}
    for index, (group, weight) in enumerate(zip(groups, weights, strict=True)):
        try:
            members = {roster[name] for name in group} if repeats else roster.distinct(group)
            if not members:
                raise BadInput("it names no player")
        except BadInput as error:
            raise BadInput(f"{sheet.place(index)}: {error.template}") from None
        edge = tuple(sorted(members))
        edges[edge] = edges.get(edge, 0) + weight
    if sheet.hints.kind is None and max(map(len, edges)) == 1:
        raise BadInput(f"no row joins two players; say what the file holds with {option('kind')}")
    return Synergy(roster.names, edges.items(), sheet.hints.sense or "gain")


def _member_columns(sheet: Sheet) -> list[int]:
    words = map(headings.word, sheet.header)
    if len(numbered := [i for i, word in enumerate(words) if _NUMBERED.fullmatch(word)]) > 1:
        return numbered
    source, target = sheet.find("source"), sheet.find("target")
    if source is not None and target is not None:
        return [source, target]
    if (authors := sheet.find("authors")) is not None:
        return [authors]
    width = max(len(cells) for _, cells in sheet.rows)
    if any(len(cells) != width for _, cells in sheet.rows) and not sheet.header:
        raise BadInput("the rows differ in length; add a header such as members,weight")
    # 1,2 is an edge between two numbered players, and A+B,2 an edge with its weight.
    numbered_pair = width == 2 and all(map(is_number, sheet.column(0)))
    weighted = width > 1 and not numbered_pair and any(map(is_number, sheet.column(width - 1)))
    return list(range(width - weighted))


def _weight_column(sheet: Sheet, role: str, members: list[int]) -> int | None:
    if (known := sheet.find(role)) is not None:
        return known
    candidates = [
        column
        for column in range(sheet.width)
        if column not in members
        and any(map(is_number, sheet.column(column)[:20]))
        and not (sheet.header and _NEVER_WEIGHTS.fullmatch(headings.word(sheet.header[column])))
    ]
    # A count of pages is no weight, so only a bare list has its last column taken unasked.
    if candidates and sheet.header and not (sheet.hints.kind and sheet.width == len(members) + 1):
        heading = sheet.header[candidates[0]]
        raise BadInput(f"head the column {heading!r} 'weight' if it is one, or else delete it")
    if not candidates and not sheet.header:
        _check_no_header(sheet)
    return candidates[-1] if candidates else None


def _check_no_header(sheet: Sheet) -> None:
    """A header that we do not know would otherwise become players."""
    first, *rest = (set(re.findall(r"\w+", " ".join(cells))) for _, cells in sheet.rows)
    if rest and not first & set().union(*rest):
        raise BadInput(
            f"{sheet.place(0)} could be a header or names; start the file with a header such as "
            "members, path or source,target"
        )


def _split_lists(sheet: Sheet, cells: list[str]) -> Sequence[Sequence[str]]:
    unquoted = re.sub(r'"[^"\n]*"', "", "\n".join(cells))
    separator = next((mark for mark in _SEPARATORS if re.search(mark, unquoted)), ";")
    groups = list(map(splitter(separator), cells))
    names = {name.strip() for group in groups for name in group}
    if doubtful := set(_doubtful(names, separator, unquoted)):
        index, name = next(
            (i, name) for i, g in enumerate(groups) for name in g if name.strip() in doubtful
        )
        raise BadInput(
            f"{sheet.place(index)}: cannot tell whether {name.strip()!r} is one name; "
            "put ; between all names"
        )
    return groups


def _doubtful(names: set[str], separator: str, unquoted: str) -> Iterator[str]:
    """Names that suggest that the lists are separated in more than one way."""
    for name in names:
        parts = [part.strip() for part in re.split("|".join(_SEPARATORS), name)]
        mixed = len(parts) > 1 and separator != ";" and any(part in names for part in parts)
        prose = "and" in separator and "," in name and name in unquoted
        initials = separator == "," and _INITIALS.fullmatch(name)
        if mixed or prose or initials or (len(parts) > 1 and names.issuperset(parts)):
            yield name

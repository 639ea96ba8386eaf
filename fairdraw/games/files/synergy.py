"""From rows of names, each with a weight, to a synergy game."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from fairdraw.games.files.players import Numbering, first_with, quoted
from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.games.files.totals import without_totals
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.numbers import Exact


def synergy(sheet: Sheet, rows: Sequence[Row], repeats: bool) -> Game:
    """The game in which each row is an edge. With `repeats`, a row may name a player twice."""
    players = Numbering()
    edges: dict[tuple[int, ...], Exact] = {}
    for row in rows:
        try:
            members = {players[n] for n in row.names} if repeats else players.distinct(row.names)
            if not members and row.weight:
                raise BadInput("it names no player")
        except BadInput as error:
            raise BadInput(f"{row.place}: {error.template}") from None
        if edge := tuple(sorted(members)):
            edges[edge] = edges.get(edge, 0) + row.weight
    if not edges:
        raise BadInput("no row names a player")
    _check_near_names(sheet, rows, players.names)
    return Synergy(players.names, edges.items(), sheet.hints.sense or "gain")


def without_total_edges(sheet: Sheet, rows: list[Row], weighed: bool) -> list[Row]:
    """Leave out the totals. Only a name that stands alone, and in no other row, can label one."""
    mentions = Counter(name for row in rows for name in row.names)

    def may_be_total(row: Row) -> bool:
        names = list(filter(None, row.names))
        return not names or (len(names) == 1 and mentions[names[0]] == 1)

    return without_totals(sheet, rows, weighed, may_be_total)


def check_joined(sheet: Sheet, rows: Sequence[Row]) -> None:
    """Refuse rows of one name each, which are more likely another kind of file, or cut wrongly."""
    if sheet.hints.kind is None and all(len(row.names) < 2 for row in rows):
        raise BadInput(f"no row joins two players; say what the file holds with {option('kind')}")


def check_no_header(sheet: Sheet) -> None:
    """Refuse a first row that shares no word with the rest: a header would become players."""
    rows = zip(*sheet.grid.columns, strict=True)
    first = set(re.findall(r"\w+", " ".join(next(rows))))
    if len(sheet.grid) > 1 and all(first.isdisjoint(re.findall(r"\w+", " ".join(r))) for r in rows):
        raise BadInput(
            f"{sheet.place(0)} could be a header or names; name its column with "
            f"{option('members')}, or start the file with a header such as members, path or "
            "source,target"
        )


def _check_near_names(sheet: Sheet, rows: Sequence[Row], names: list[str]) -> None:
    """Refuse or note names that are almost alike: one player would be paid as two."""
    known = set(names) - set(sheet.hints.keep)
    if stopped := {name for name in known if name[-1] in ".,;" and name[:-1] in known}:
        row, name = first_with(rows, stopped)
        raise BadInput(
            f"{row.place}: {name!r} and {name[:-1]!r} look like one player; spell them "
            f"alike, or give one to {option('keep')} if they are two"
        )
    alike = defaultdict(list)
    for name in names:
        alike[re.sub(r"[\s.,_'’\"-]", "", name).casefold()].append(name)
    if near := [name for spellings in alike.values() if len(spellings) > 1 for name in spellings]:
        sheet.account.notes.append(f"Spelled almost alike, but different players: {quoted(near)}.")

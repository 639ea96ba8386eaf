"""From rows of names, each with a weight, to a synergy game."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain

from fairdraw.games.files.players import first_of, quoted, skipped
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.splitting import Roster
from fairdraw.games.files.totals import total_rows
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.numbers import Exact

Groups = list[list[str]]


def skip_names(sheet: Sheet, groups: Groups) -> list[int]:
    """Take out the names that the user skips. The answer is the rows that had no others."""
    if not (unwanted := skipped(sheet, chain.from_iterable(groups))):
        return []
    touched = [index for index, group in enumerate(groups) if not unwanted.isdisjoint(group)]
    for index in touched:
        groups[index] = [name for name in groups[index] if name not in unwanted]
    return [index for index in touched if not any(groups[index])]


def drop_totals(sheet: Sheet, groups: Groups, weights: list[Exact], weighed: bool) -> None:
    """Only a name that stands alone, and in no other row, can be a total's label."""
    rows = Counter(chain.from_iterable(groups))
    labels = ["".join(group) if sum(map(bool, group)) < 2 else "-" for group in groups]

    def may_be_total(index: int) -> bool:
        return not labels[index] or (labels[index] in groups[index] and rows[labels[index]] == 1)

    totals = total_rows(sheet, labels, weights if weighed else None, may_be_total)
    sheet.leave_out(totals, "a total", groups, weights)


def synergy(sheet: Sheet, groups: Groups, weights: Sequence[Exact], repeats: bool) -> Game:
    """A row may name nobody only if it weighs nothing."""
    roster = Roster()
    edges: dict[tuple[int, ...], Exact] = {}
    for index, (group, weight) in enumerate(zip(groups, weights, strict=True)):
        try:
            members = {roster[name] for name in group} if repeats else roster.distinct(group)
            if not members and weight:
                raise BadInput("it names no player")
        except BadInput as error:
            raise BadInput(f"{sheet.place(index)}: {error.template}") from None
        if edge := tuple(sorted(members)):
            edges[edge] = edges.get(edge, 0) + weight
    if not edges:
        raise BadInput("no row names a player")
    _check_near_names(sheet, groups, roster.names)
    return Synergy(roster.names, edges.items(), sheet.hints.sense or "gain")


def check_joined(sheet: Sheet, groups: Groups) -> None:
    """Rows of one name each are more likely another kind of file, or parted in an unknown way."""
    if sheet.hints.kind is None and max(map(len, groups)) < 2:
        raise BadInput(f"no row joins two players; say what the file holds with {option('kind')}")


def check_no_header(sheet: Sheet) -> None:
    """A header that we do not know would otherwise become players."""
    rows = zip(*sheet.grid.columns, strict=True)
    first = set(re.findall(r"\w+", " ".join(next(rows))))
    if len(sheet.grid) > 1 and all(first.isdisjoint(re.findall(r"\w+", " ".join(r))) for r in rows):
        raise BadInput(
            f"{sheet.place(0)} could be a header or names; name its column with "
            f"{option('members')}, or start the file with a header such as members, path or "
            "source,target"
        )


def _check_near_names(sheet: Sheet, groups: Groups, names: list[str]) -> None:
    """One player who is spelled in two ways would be paid as two."""
    known = set(names) - set(sheet.hints.keep)
    if stopped := {name for name in known if name[-1] in ".,;" and name[:-1] in known}:
        index, name = first_of(groups, stopped)
        raise BadInput(
            f"{sheet.place(index)}: {name!r} and {name[:-1]!r} look like one player; spell them "
            f"alike, or give one to {option('keep')} if they are two"
        )
    alike = defaultdict(list)
    for name in names:
        alike[re.sub(r"[\s.,_'’\"-]", "", name).casefold()].append(name)
    if near := [name for spellings in alike.values() if len(spellings) > 1 for name in spellings]:
        sheet.account.notes.append(f"Spelled almost alike, but different players: {quoted(near)}.")

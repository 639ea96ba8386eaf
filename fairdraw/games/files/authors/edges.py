"""Edge lists, author lists and bibliographies. Each row is one edge of a synergy game."""

import re

from fairdraw.games.files import columns, headings
from fairdraw.games.files.authors.bylines import split_lists
from fairdraw.games.files.doubtful_names import check_single
from fairdraw.games.files.players import NO_MEMBER, check_named
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.synergy import (
    Groups,
    check_joined,
    check_no_header,
    drop_totals,
    skip_names,
    synergy,
)
from fairdraw.sheets.numbers import is_number
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.numbers import Exact

_NUMBERED = re.compile(r"(node|player|author|member)\d+")
_AUTHORS = re.compile(r"(co)?aut(h?or|eur).*|a[uf]|creator|inventor")
_NO_AUTHOR = re.compile(r"|\[(no author.*|anonymous)\]", re.IGNORECASE)
_MONEY = re.compile(r"amount|royalt|fee|revenue|prize|grant$|payment|budget|credit|point")


def read_edges(sheet: Sheet) -> Game:
    members = _member_columns(sheet)
    of_authors = bool(_AUTHORS.fullmatch(headings.word(sheet.heading(members[0]))))
    weight = _weight_column(sheet, members, of_authors)
    sheet.grid.check_width(sheet.width if sheet.header else len(sheet.grid.columns))
    cells = [sheet.use(column, "members") for column in members]
    amounts = [] if weight is None else [sheet.use(weight, "value")]
    if of_authors and len(members) == 1 and weight is None:
        nobody = [index for index, cell in enumerate(cells[0]) if _NO_AUTHOR.fullmatch(cell)]
        sheet.leave_out(nobody, "no author", *cells)
    groups = _groups(sheet, cells, of_authors)
    sheet.leave_out(skip_names(sheet, groups), "skipped", groups, cells[0], *amounts)
    weights: list[Exact] = sheet.amounts(amounts[0], cells[0]) if amounts else [1] * len(groups)
    drop_totals(sheet, groups, weights, weighed=bool(amounts))
    check_named(sheet, groups, NO_MEMBER)
    if len(members) > 1:
        check_single(sheet, groups, "give each a cell of its own")
    if of_authors and not amounts and max(map(len, groups)) == 1:
        groups = _by_paper(sheet, groups)
        weights = [min(1, len(group)) for group in groups]
    check_joined(sheet, groups)
    return synergy(sheet, groups, weights, repeats=False)


def _by_paper(sheet: Sheet, groups: Groups) -> Groups:
    """Where each author of a paper has a row, they all move to the paper's first."""
    papers = sheet.headed("paper")[:1]
    if not papers or len(set(sheet.grid.cells(papers[0]))) == len(groups):
        return groups
    first: dict[str | int, int] = {}
    gathered: Groups = [[] for _ in groups]
    for index, paper in enumerate(sheet.use(papers[0], "papers")):
        gathered[first.setdefault(paper or index, index)] += groups[index]
    return gathered


def _groups(sheet: Sheet, cells: list[list[str]], of_authors: bool) -> Groups:
    if len(cells) == 1:
        return split_lists(sheet, cells[0], of_authors)
    needs_both = len(cells) == 2 and sheet.headed("source")
    return [list(row if needs_both else filter(None, row)) for row in zip(*cells, strict=True)]


def _member_columns(sheet: Sheet) -> list[int]:
    if named := columns.named_members(sheet):
        return named
    words = map(headings.word, sheet.header)
    if len(numbered := [i for i, word in enumerate(words) if _NUMBERED.fullmatch(word)]) > 1:
        return numbered
    if all(ends := [sheet.headed("source"), sheet.headed("target")]):
        return [columns.only(sheet, end, "members") for end in ends]
    if authors := sheet.headed("authors") or sheet.headed("tagged authors"):
        return [columns.only(sheet, authors, "members")]
    width = len(sheet.grid.columns)
    if not sheet.header and not all(sheet.grid.cells(width - 1)):
        raise BadInput("the rows differ in length; add a header such as members,weight")
    # 1,2 is an edge between two numbered players, and A+B,2 an edge with its weight.
    numbered_pair = width == 2 and all(map(is_number, sheet.grid.cells(0)))
    weighted = width > 1 and not numbered_pair and any(map(is_number, sheet.grid.cells(width - 1)))
    found = list(range(width - weighted))
    names = [set(sheet.grid.cells(column)) for column in found[:100]]
    apart = any(sum(not some.isdisjoint(others) for others in names) == 1 for some in names)
    numeric = {columns.holds_numbers(sheet, column) for column in found}
    if len(found) > 2 and apart and (sheet.header or len(numeric) > 1):
        raise BadInput(f"name each column that holds members with {option('members')}")
    return found


def _weight_column(sheet: Sheet, members: list[int], of_authors: bool) -> int | None:
    if columns.counts_rows(sheet):
        return None
    if (stated := columns.stated_value(sheet, "strength", members)) is not None:
        return stated
    candidates = columns.number_columns(sheet, members)
    if of_authors and len(sheet.headed("publication")) > 2:
        # A bibliography is full of numbers that weigh nothing.
        candidates = [i for i in candidates if _MONEY.search(headings.word(sheet.heading(i)))]
    if not candidates and not sheet.header and not sheet.hints.members:
        check_no_header(sheet)
    return columns.optional_value(sheet, members, candidates)

"""Edge lists, author lists and bibliographies. Each row is one edge of a synergy game."""

import re

from fairdraw.games.files import columns, headings
from fairdraw.games.files.authors.bylines import merge_capitals, rows_of_lists
from fairdraw.games.files.players import NO_MEMBER, check_named, check_single, without_skipped
from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.games.files.synergy import check_joined, check_no_header, synergy, without_total_edges
from fairdraw.sheets.numbers import is_number
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game

_NUMBERED = re.compile(r"(node|player|author|member)\d+")
_AUTHORS = re.compile(r"(co)?aut(h?or|eur).*|a[uf]|creator|inventor")
_NO_AUTHOR = re.compile(r"|\[(no author.*|anonymous)\]", re.IGNORECASE)
_MONEY = re.compile(r"amount|royalt|fee|revenue|prize|grant$|payment|budget|credit|point")


def read_edges(sheet: Sheet) -> Game:
    """The game in which each row's weight is split equally among its members."""
    members = _member_columns(sheet)
    of_authors = bool(_AUTHORS.fullmatch(headings.word(sheet.heading(members[0]))))
    weight = _weight_column(sheet, members, of_authors)
    sheet.grid.check_width(sheet.width if sheet.header else len(sheet.grid.columns))
    if of_authors and len(members) == 1 and weight is None:
        cells = enumerate(sheet.use(members[0], "members"))
        sheet.leave_out((index for index, cell in cells if _NO_AUTHOR.fullmatch(cell)), "no author")
    rows = without_skipped(sheet, _rows(sheet, members, of_authors))
    if weight is not None:
        sheet.weigh(rows, sheet.use(weight, "value"))
    rows = without_total_edges(sheet, rows, weighed=weight is not None)
    check_named(sheet, rows, NO_MEMBER)
    if len(members) > 1:
        check_single(sheet, rows, "give each a cell of its own")
    if of_authors:
        merge_capitals(sheet, rows)
        if weight is None and max(len(row.names) for row in rows) == 1:
            rows = _by_paper(sheet, rows)
    check_joined(sheet, rows)
    return synergy(sheet, rows, repeats=False)


def _rows(sheet: Sheet, members: list[int], of_authors: bool) -> list[Row]:
    cells = [sheet.use(column, "members") for column in members]
    if len(cells) == 1:
        return rows_of_lists(sheet, cells[0], of_authors)
    needs_both = len(cells) == 2 and sheet.headed("source")
    groups = (list(row if needs_both else filter(None, row)) for row in zip(*cells, strict=True))
    return sheet.rows(cells[0], groups)


def _by_paper(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """A row for each paper, where the file has one for each author of a paper."""
    headed = sheet.headed("paper")
    if headed and len(set(sheet.grid.cells(headed[0]))) < len(rows):
        papers: dict[str | int, Row] = {}
        for row, paper in zip(rows, sheet.use(headed[0], "papers"), strict=True):
            first = papers.setdefault(paper or row.number, row)
            if first is not row:
                first.names += row.names
        rows = list(papers.values())
    return [row for row in rows if row.names]


def _member_columns(sheet: Sheet) -> list[int]:
    """The columns that the user names, or that are so headed, or else all but a last of numbers."""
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
    found = list(range(width - 1 if weighted else width))
    names = [set(sheet.grid.cells(column)) for column in found[:100]]
    # A column that shares no name with any other is more likely a title or a year.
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

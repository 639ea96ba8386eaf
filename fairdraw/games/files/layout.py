"""Finding a game file's delimiter, its header and its data."""

import re
from collections.abc import Sequence
from itertools import pairwise

from fairdraw.games.files import headings
from fairdraw.games.files.account import Account
from fairdraw.games.files.columns import holds_flags
from fairdraw.games.files.sheet import Sheet
from fairdraw.options.reading import Hints
from fairdraw.sheets import delimited
from fairdraw.sheets.delimited import COMMENT, DELIMITERS, NO_DELIMITER
from fairdraw.sheets.grid import HEAD, Grid, check_columns
from fairdraw.sheets.numbers import is_number
from fairdraw_common.errors import BadInput
from fairdraw_common.names import MAX_PLAYERS, heading_key

_MISSING = re.compile(r"|[-+]?(nan|inf|infinity)|n/?a|null|none|#.*|[-?]+", re.IGNORECASE)
_SPACED_EDGE = re.compile(r"[\w.-]+ [\w.-]+( [\d.eE-]+)? *")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")

Head = Sequence[tuple[str, ...]]


def text_grid(text: str, hints: Hints) -> tuple[Grid, bool]:
    """The cells, and whether a comma or a space parts them, so that 1.234 has a decimal point."""
    delimiter, text = delimited.stated_delimiter(text)
    delimiter = delimiter or _delimiter(text, hints)
    return delimited.grid_of(text, delimiter, MAX_PLAYERS), delimiter in ", "


def sheet_of(grid: Grid, hints: Hints, comma_separated: bool, has_header: bool = False) -> Sheet:
    """Find the header and the kind, and leave out what is no data. A frame `has_header`."""
    if not grid:
        raise BadInput("the file is empty")
    grid.drop_margin()
    check_columns(len(grid.columns), MAX_PLAYERS)
    known = _known_header(grid.head(1 if has_header else HEAD), hints)
    if known:
        index: int | None = known[1]
    else:
        index = 0 if has_header else _unknown_header(grid)
    header = () if index is None else grid.row(index)
    sheet = Sheet(header, grid, _kind(header, hints), hints, comma_separated, Account())
    if index is not None:
        sheet.leave_out(range(index), "above the header")
        grid.remove([0])
        # Files that were joined end to end repeat their header.
        sheet.leave_out(list(grid.find(header)), "the header again")
        # Google Analytics labels its total in a cell beyond the header.
        beyond = enumerate(grid.cells(len(header)))
        sheet.leave_out([row for row, cell in beyond if cell == "Grand total"], "a total")
    marked = (i for i, cell in enumerate(grid.cells(0)) if "#" in cell and COMMENT.match(cell))
    sheet.leave_out([index for index in marked if len(grid.row(index)) == 1], "a comment")
    if not grid:
        raise BadInput("there are no rows below the header")
    if sheet.kind == "paths" and not hints.kind and not sheet.headed("path"):
        channels = sheet.headed("step") or sheet.headed("channel")
        if channels and all(holds_flags(sheet, column) for column in channels):
            sheet.kind = None  # These columns are players who happen to be called channel 1 or so.
    return sheet


def _kind(header: Sequence[str], hints: Hints) -> str | None:
    """The kind of game. A quota or an estate names it, unless the header plainly names another."""
    if hints.kind or hints.journey:
        return hints.kind or "paths"
    _, announced = headings.announced(header, None) or (0, None)
    if any(headings.columns_for(role, header, 1) for role in ("coalition", "target", "path")):
        return announced
    if hints.quota is None and hints.estate is None:
        return announced
    return "bankruptcy" if hints.quota is None else "voting"


def _delimiter(text: str, hints: Hints) -> str:
    """The delimiter that shows a known header, or else a number at the end of the most rows."""

    def evidence(delimiter: str) -> tuple[int, int, bool]:
        """Known headings, then rows that end in a number, then whether a header looks whole."""
        grid = delimited.sample(text, delimiter)
        rows = grid.head(len(grid))
        if known := _known_header(rows[:HEAD], hints):
            known_columns, header = known[0], rows[known[1]]
            is_cut = len(header) > 1
            return known_columns + int(is_cut), 0, header[-1][-1] not in DELIMITERS
        numbers = sum(len(cells) > 1 and is_number(cells[-1]) for cells in rows)
        return 0, numbers, _unknown_header(grid) is not None

    start = text[:20_000].split("\n")[:HEAD]
    lines = [line for line in start if line and not COMMENT.match(line)]
    if hints.kind == "synergy" and all(map(_SPACED_EDGE.fullmatch, lines)):
        return " "
    return max(NO_DELIMITER + DELIMITERS, key=evidence)


def _known_header(head: Head, hints: Hints) -> tuple[int, int] | None:
    """Of the rows above the data that could be the header, the one with the most known columns.

    The answer is that count and the row's index. A heading that the user names counts as known.
    """
    named = [name for name in (hints.column, hints.journey, *hints.members) if name]
    named = [heading_key(name) for name in named if not name.isdigit() or _YEAR.fullmatch(name)]
    best = None
    for index, cells in enumerate(head):
        known, _ = headings.announced(cells, hints.kind) or (0, None)
        known += sum(heading_key(cell) in named for cell in cells if named)
        if known:
            # A title such as "Values" may stand just above the real header.
            wider = index > 0 and len(cells) > len(head[index - 1])
            if best is None or known > best[0] or ((known, index - 1) == best and wider):
                best = known, index
        elif best and any(map(is_number, cells)):
            break
    return best


def _unknown_header(grid: Grid) -> int | None:
    """The first row of several cells that has words where the next has numbers."""
    head = grid.head(HEAD)
    wide = [index for index, cells in enumerate(head) if len(cells) > 1]
    for index, below in pairwise(wide):
        if _heads(head[index], head[below]):
            return index
        # Only a title may come first: it is narrower than the next row, or stands apart from it.
        apart = grid.numbers[below] > grid.numbers[index] + 1
        if is_number(head[index][-1]) or not (apart or len(head[index]) < len(head[below])):
            break
    return None


def _heads(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Whether these cells read as headings of the row below."""
    if headings.columns_for("player", cells[:1]) and all(map(_YEAR.fullmatch, cells[1:])):
        return True
    above = [cell for cell, under in zip(cells, below, strict=False) if is_number(under)]
    if not above or any(map(is_number, above)):
        return False
    return not re.search(r"\d", _YEAR.sub("", above[-1])) and not _MISSING.fullmatch(above[-1])

"""Finds the delimiter and the header of a spreadsheet whose headings may be anything."""

from itertools import pairwise
from statistics import multimode

from fairdraw.sheets import delimited
from fairdraw.sheets.columns import Headings
from fairdraw.sheets.grid import HEAD, Grid
from fairdraw.sheets.numbers import is_number

_CELLS_TO_JUDGE_BY = 1000


def delimiter_of(text: str) -> str:
    """The delimiter that cuts the most rows into several cells, and no more than the header has."""

    def fitting_rows(delimiter: str) -> int:
        if not (grid := delimited.sample(text, delimiter)):
            return 0
        widths = list(map(len, grid.head(len(grid))))[header_row(grid) :]
        return sum(1 < width <= widths[0] for width in widths)

    counts = {delimiter: fitting_rows(delimiter) for delimiter in delimited.DELIMITERS}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > 1 else ","


def header_row(grid: Grid, heading: str | None = None) -> int:
    """The header's index. If the likeliest row lacks `heading`, it is the first that has it."""
    head = grid.head(HEAD)
    likeliest = _likeliest(grid, head)
    if heading is None:
        return likeliest
    candidates = (likeliest, *(index for index, cells in enumerate(head) if len(cells) > 1))
    holding = (index for index in candidates if Headings(head[index]).matching(heading))
    return next(holding, likeliest)


def lacks_first_heading(grid: Grid, index: int) -> bool:
    """Whether each row below the header starts with a name of its own, as R writes them."""
    widths = set(grid.widths[index + 1 :])
    names = grid.cells(0)[index + 1 :]
    if widths != {grid.widths[index] + 1} or len(set(names)) < len(names):
        return False
    if any("." in name and is_number(name) for name in names[:_CELLS_TO_JUDGE_BY]):
        return False  # These are measurements, and it is some later column that has no heading.
    # A delimiter at the end of each row also makes it one cell longer than the header.
    return any(grid.cells(grid.widths[index]))


def _likeliest(grid: Grid, head: list[tuple[str, ...]]) -> int:
    """The first row that is as wide as most, unless it is a title.

    A title stands an empty row above another row of words, below which numbers follow.
    """
    width = max(multimode(map(len, head)))
    wide = [index for index, cells in enumerate(head) if len(cells) >= width]
    for index, below in pairwise(wide):
        stands_apart = grid.numbers[below] > grid.numbers[index] + 1
        above_words = stands_apart and all(head[below]) and not _has_number(head[below])
        if not (above_words and any(map(_has_number, head[below + 1 :]))):
            return index
    return wide[-1]


def _has_number(cells: tuple[str, ...]) -> bool:
    return any(map(is_number, cells[:_CELLS_TO_JUDGE_BY]))

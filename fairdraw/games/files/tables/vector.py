"""The bare vector of 2ⁿ−1 values that R's CoopGame and MATLAB's MatTuGames use."""

import re
from collections.abc import Sequence
from itertools import combinations

from fairdraw.games.files.account import Account
from fairdraw.options.reading import Hints
from fairdraw.sheets.grid import MAX_ROWS
from fairdraw.sheets.numbers import is_number, read_scaled
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.table import Table, check_size, coalition_name

_LITERAL = re.compile(r"(?:\w+ *(?:=|<-) *)?(?:c?\((.*)\)|\[(.*)\]);?", re.DOTALL)
_PRINTED_INDEX = re.compile(r"^ *\[\d+\] ", re.MULTILINE)
_HEADING = re.compile(r'"?(x|v|values?|worth|costs?)"?\n', re.IGNORECASE)


def vector_cells(text: str) -> tuple[list[str], bool]:
    """The text cut into values, and whether it is code, in which the decimal mark is a point."""
    text = text.strip()
    if literal := _LITERAL.fullmatch(text):
        return (literal[1] or literal[2] or "").replace(",", " ").replace(";", " ").split(), True
    if _PRINTED_INDEX.match(text):
        return _PRINTED_INDEX.sub("", text).split(), True
    if heading := _HEADING.match(text):
        text = text[heading.end() :]
    if "\n" in text:
        separator = r"[,;]?\n\s*"
    else:
        separator = next(
            (mark for mark in ("\t", ";", ", ", " +", ",") if re.search(mark, text)), ","
        )
    cells = re.split(separator, text.rstrip(",;"), maxsplit=MAX_ROWS)
    return [cell.strip().strip('"') for cell in cells], "," not in text or "," in separator


def looks_like_vector(cells: Sequence[str]) -> bool:
    return bool(cells) and all(map(is_number, cells[:100]))


def read_vector(cells: Sequence[str], point_is_usual: bool, hints: Hints) -> tuple[Game, Account]:
    """The table whose values these are, in the order that the user names."""
    players = numbered(len(cells).bit_length())
    if not cells or len(cells) != (1 << len(players)) - 1:
        raise BadInput(
            f"a vector has 2ⁿ−1 values (1, 3, 7, 15, …) and none for the empty coalition, not "
            f"{len(cells):,}; if this is no vector, say what it is with {option('kind')}"
        )
    check_size(players)
    if hints.order is None:
        raise BadInput(
            f"a bare vector needs {option('order', 'size')} (1, 2, 3, 12, 13, 23, 123, as in R's "
            f"CoopGame) or {option('order', 'binary')} (1, 2, 12, 3, 13, 23, 123, as in MATLAB's "
            "MatTuGames)"
        )
    masks: Sequence[int] = range(1, len(cells) + 1)
    if hints.order == "size":
        bits = [1 << player for player in range(len(players))]
        masks = [sum(c) for size in range(len(bits)) for c in combinations(bits, size + 1)]

    def place(index: int) -> str:
        return f"value {index + 1} ({coalition_name(players, masks[index])})"

    values, times = read_scaled(cells, place, hints.decimal, point_is_usual)
    table = dict(zip(masks, values, strict=True))
    start = ", ".join(coalition_name(players, mask) for mask in masks[:4])
    account = Account("vector", notes=[f"The values are in {hints.order} order: {start}, …"])
    return Table.from_masks(players, table, hints.sense or "gain", times), account

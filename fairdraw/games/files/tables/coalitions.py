"""A table's coalitions, as players and a bit mask for each row."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.files.players import Numbering
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.splitting import Splitter, splitter, stated_separator
from fairdraw.sheets.numbers import FLAGS
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.table import check_size
from fairdraw_common.names import MAX_NAME_LENGTH, check_names, index_of

Masks = NDArray[np.int64]

_MARKS = "+,;&|"
_PATTERNS = [f"[{_MARKS}]", r"\+", ";", ",", r"\|", r" \+ ", " & ", "&", " and ", " +"]
_NOBODY = {"", "∅", "ø", "()", "[]", "set()", "-", "0", "empty", "(empty)", "none", "(none)"}
_MASK = re.compile(r"0|[1-9][0-9]{0,8}|0b[01]{1,30}|0x[0-9a-fA-F]{1,7}")


class _Bits(dict[str, int]):
    """Gives each spelling of a name its player's bit, numbering new players as they come."""

    def __init__(self, numbering: Numbering) -> None:
        self._numbering = numbering

    def __missing__(self, spelling: str) -> int:
        self[spelling] = 1 << self._numbering[spelling]
        return self[spelling]


def fitting_splitter(sheet: Sheet, cells: Sequence[str]) -> tuple[Splitter, set[str]]:
    """The splitter that cuts the longest coalition into names with rows of their own; those names.

    So R&D and a,b stay whole where they are players. A wrong choice cannot give a complete table.
    """
    longest = max(cells, key=len, default="")
    # `list` reads the textbooks' AB and 123.
    splitters: list[Splitter] = [*map(splitter, _PATTERNS), list]
    if sheet.hints.separator is not None:
        splitters = [splitter(stated_separator(sheet.hints.separator))]
    cuts = [pieces for split in splitters if len(pieces := split(longest)) > 1]
    room = 2 * max((len(name) for pieces in cuts for name in pieces), default=0) + 2
    alone = {
        tidy_name(cell).strip("\"'") for cell in cells if len(cell) <= min(room, MAX_NAME_LENGTH)
    }

    def fit(split: Splitter) -> tuple[bool, int]:
        names = split(longest)
        known = sum(tidy_name(name) in alone for name in names)
        return (True, 2 * known - len(names)) if known and len(names) > 1 else (False, 0)

    split = max(splitters, key=fit)
    everyone = {name.strip().casefold() for name in split(longest) if name.strip()}
    if split is splitters[0] and sheet.hints.separator is None:
        blocks = ("".join(cells[start : start + 4096]) for start in range(0, len(cells), 4096))
        marks = list({mark for text in blocks for mark in _MARKS + "\"'" if mark in text})
        # Cutting at one character takes a third of the time that a pattern does.
        if len(marks) == 1 and marks[0] in _MARKS:
            return (lambda cell: cell.split(marks[0])), everyone
    return split, everyone


def by_members(sheet: Sheet, cells: list[str]) -> tuple[list[str], Masks]:
    """The players and each row's mask, from cells that list their members."""
    split, everyone = fitting_splitter(sheet, cells)
    nobody = _NOBODY - everyone
    numbering = Numbering(check_size)
    bit = _Bits(numbering).__getitem__
    masks, index = np.zeros(len(cells), np.int64), 0
    try:
        for index, cell in enumerate(cells):
            if len(cell) > 7 or cell.casefold() not in nobody:
                names = split(cell)
                masks[index] = mask = sum(map(bit, names))
                if mask.bit_count() != len(names):
                    numbering.distinct(names)
    except BadInput as error:
        raise BadInput(f"{sheet.place(index)}: {error.template}") from None
    _check_strangers(sheet, numbering.names, masks)
    return numbering.names, masks


def by_flags(sheet: Sheet, columns: list[int]) -> tuple[list[str], Masks]:
    """The players and each row's mask, from a column of 0 and 1 for each player."""
    players = [tidy_name(sheet.heading(column)) for column in columns]
    with at("the header"):
        check_names(players)
        check_size(players)
    masks = np.zeros(len(sheet.grid), np.int64)
    for player, column in enumerate(columns):
        masks |= flags_of(sheet, column, sheet.use(column, "members")) << player
    return players, masks


def flags_of(sheet: Sheet, column: int, cells: list[str]) -> Masks:
    """A column's cells as 0 and 1."""
    if all(cells) and len(digits := "".join(cells).encode()) == len(cells):
        ones = np.frombuffer(digits, np.uint8) - ord("0")
        if ones.max() <= 1:
            return ones.astype(np.int64)
    flags = {cell: FLAGS.get(cell.casefold()) for cell in dict.fromkeys(cells)}
    if strays := [cell for cell, flag in flags.items() if flag is None]:
        cell = strays[0]
        place, heading = sheet.place(cells.index(cell)), sheet.heading(column)
        raise BadInput(f"{place}: {cell[:40]!r} under {heading!r} is neither 0 nor 1")
    return np.fromiter(map(flags.__getitem__, cells), np.int64, len(cells))


def by_numbers(sheet: Sheet, cells: list[str]) -> tuple[list[str], Masks]:
    """The players and each row's mask, from bit masks in which p1 is 1, p2 is 2 and p3 is 4."""
    cells = [cell.removesuffix(".0") for cell in cells]
    may_be_binary = len(cells) > 2 and not "".join(cells).strip("01")
    unclear = (i for i, cell in enumerate(cells) if may_be_binary or not _MASK.fullmatch(cell))
    if (index := next(unclear, None)) is not None:
        raise BadInput(
            f"{sheet.place(index)}: cannot tell who is in {cells[index][:40]!r}; write a mask as 6 "
            "or 0b110, whose last digit is p1, or give each player a column of 0 and 1"
        )
    masks = np.array([int(cell, 0) for cell in cells], np.int64)
    players = numbered(int(masks.max(initial=1)).bit_length())
    sheet.account.notes.append(
        "The coalitions are bit masks: 1 is p1, 2 is p2, 4 is p3, and so on."
    )
    return players, masks


def _check_strangers(sheet: Sheet, names: list[str], masks: Masks) -> None:
    """Refuse a name that is in one row only: a slip is likelier than a player with missing rows."""
    if len(masks) < 5 or len(masks) >= (1 << len(names)) - 1:
        return
    rows = {name: np.flatnonzero(masks >> player & 1) for player, name in enumerate(names)}
    regulars = [name for name in names if len(rows[name]) > 1]
    for name in names:
        if regulars and len(rows[name]) == 1:
            with at(sheet.place(int(rows[name][0]))):
                index_of(name, regulars)

"""A row for each coalition: its members in one column, or a 0/1 column for each player."""

from collections.abc import Sequence

import numpy as np

from fairdraw.games.readers import headings
from fairdraw.games.readers.members import Roster, Splitter, splitter, unwrapped
from fairdraw.games.readers.sheet import Sheet, is_total
from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.games.game import Game, Sense
from fairdraw_common.games.kinds.table import Table, check_size, coalition_name
from fairdraw_common.games.numbers import Exact
from fairdraw_common.names import MAX_NAME_LENGTH, check_names, index_of

# `list` reads the textbooks' AB and 123.
_SPLITTERS: list[Splitter] = [
    *map(splitter, ["[+,;&|]", r"\+", ";", ",", r"\|", r" \+ ", " & ", "&", " and ", " +"]),
    list,
]
_NOBODY = {"", "∅", "ø", "()", "[]", "set()", "-", "0", "empty", "(empty)", "none", "(none)"}
_FLAGS = {
    **dict.fromkeys(["0", "0.0", "0,0", "false", "no", "n", ""], 0),
    **dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "x"], 1),
}


def read_table(sheet: Sheet) -> Game:
    value = sheet.find("value")
    value = sheet.width - 1 if value is None else value
    others = [column for column in range(sheet.width) if column != value]
    if not others:
        raise BadInput("a table needs a column of coalitions and a column of values")
    sheet.check_width()
    flags = [column for column in others if _holds_flags(sheet, column)]
    if len(flags) > 1 or (flags == others and sheet.find("coalition") is None):
        players, masks = _by_flags(sheet, flags)
        values, times = sheet.numbers(value, lambda index: coalition_name(players, masks[index]))
    else:
        labels = sheet.column(sheet.find("coalition") or others[0])
        values, times = sheet.numbers(value, labels.__getitem__)
        players, masks = _by_members(sheet, labels, values)
    costs = sheet.header and headings.word(sheet.header[value]) == "cost"
    sense: Sense = sheet.hints.sense or ("cost" if costs else "gain")
    return Table.from_masks(players, _by_mask(sheet, players, masks, values), sense, times)


def _by_mask(
    sheet: Sheet, players: list[str], masks: list[int], values: list[Exact]
) -> dict[int, Exact]:
    if len(masks) > 2 and not masks[-1] and values[-1] and 2 * values[-1] == sum(values):
        raise BadInput(
            f"{sheet.place(-1)} could be a total or the empty coalition; delete it or move it up"
        )
    table: dict[int, Exact] = {}
    for index, (mask, value) in enumerate(zip(masks, values, strict=True)):
        earlier = table.setdefault(mask, value)
        if earlier is not value and earlier != value:
            raise BadInput(
                f"{sheet.place(index)}: the coalition {coalition_name(players, mask)} has "
                f"another value in {sheet.place(masks.index(mask))}"
            )
    return table


def _by_members(
    sheet: Sheet, labels: list[str], values: list[Exact]
) -> tuple[list[str], list[int]]:
    cells = unwrapped(labels)
    longest = max(cells, key=len)
    split = _fitting_splitter(cells, longest)
    everyone = {name.strip().casefold() for name in split(longest) if name.strip()}
    if not any(
        label.casefold() in everyone for label in (labels[0], labels[-1]) if is_total(label)
    ):
        sheet.drop_total(cells, values)
    nobody = _NOBODY - everyone
    roster = Roster(check_size)
    masks: list[int] = []
    try:
        for cell in cells:
            members = [] if cell.casefold() in nobody else roster.distinct(split(cell))
            masks.append(sum([1 << member for member in members]))
    except BadInput as error:
        raise BadInput(f"{sheet.place(len(masks))}: {error.template}") from None
    _check_strangers(sheet, roster.names, masks)
    return roster.names, masks


def _fitting_splitter(cells: Sequence[str], longest: str) -> Splitter:
    """The one that cuts the longest coalition into names that have rows of their own.

    So R&D and a,b stay whole where they are players. A wrong choice cannot give a complete table.
    """
    alone = {tidy_name(cell).strip("\"'") for cell in cells if len(cell) <= MAX_NAME_LENGTH}

    def fit(split: Splitter) -> tuple[bool, int]:
        names = split(longest)
        known = sum(tidy_name(name) in alone for name in names)
        return (True, 2 * known - len(names)) if known and len(names) > 1 else (False, 0)

    return max(_SPLITTERS, key=fit)


def _check_strangers(sheet: Sheet, names: list[str], masks: list[int]) -> None:
    """A name that is in one row only is more likely a slip than a player with missing rows."""
    if len(masks) < 5 or len(masks) >= (1 << len(names)) - 1:
        return
    array = np.array(masks)
    rows = {name: np.flatnonzero(array >> player & 1) for player, name in enumerate(names)}
    regulars = [name for name in names if len(rows[name]) > 1]
    for name in names:
        if regulars and len(rows[name]) == 1:
            with at(sheet.place(int(rows[name][0]))):
                index_of(name, regulars)


def _holds_flags(sheet: Sheet, column: int) -> bool:
    """Most cells decide, so that one bad cell is reported and does not hide its player."""
    if not sheet.header or not sheet.header[column]:
        return False
    cells = [cells[column] for _, cells in sheet.rows[:64] if column < len(cells)]
    flags = [cell for cell in cells if cell.strip().casefold() in _FLAGS]
    if 3 * len(flags) < 2 * len(cells):
        return False
    ticks = (cells[column] for _, cells in sheet.rows if column < len(cells))
    return any(cell.strip() for cell in flags) or any(
        _FLAGS.get(cell.strip().casefold()) for cell in ticks
    )


def _by_flags(sheet: Sheet, columns: list[int]) -> tuple[list[str], list[int]]:
    players = [tidy_name(sheet.header[column]) for column in columns]
    with at("the header"):
        check_names(players)
        check_size(players)
    array = np.zeros(len(sheet.rows), np.int64)
    for player, column in enumerate(columns):
        cells = sheet.column(column)
        flags = {cell: _FLAGS.get(cell.casefold()) for cell in dict.fromkeys(cells)}
        for cell in (cell for cell, flag in flags.items() if flag is None):
            place = sheet.place(cells.index(cell))
            raise BadInput(f"{place}: {cell[:40]!r} under {players[player]!r} is neither 0 nor 1")
        array |= np.fromiter(map(flags.__getitem__, cells), np.int64, len(cells)) << player
    return players, array.tolist()

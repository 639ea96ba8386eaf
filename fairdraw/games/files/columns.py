"""Which column is which: the one that the user names, the one so headed, or the only one left."""

from collections.abc import Collection, Sequence
from typing import NoReturn

from fairdraw.games.files import headings
from fairdraw.games.files.account import titles
from fairdraw.games.files.sheet import Sheet
from fairdraw.sheets.grid import Broken
from fairdraw.sheets.numbers import FLAGS, is_number
from fairdraw_common.errors import BadInput, option
from fairdraw_common.names import listed

_GIVES = {"column": "the value", "members": "the members", "journey": "the journey"}


def named(sheet: Sheet, name: str, hint: str) -> int:
    """The column with this heading, or else with this number."""
    found = sheet.headings.matching(name)
    if found:
        return only(sheet, found, hint)
    if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= sheet.width:
        return int(name) - 1
    known = titles([sheet.title(column) for column in range(sheet.width)], most=40)
    raise BadInput(f"{option(hint)} names no column: {name[:60]!r} is not among the {known}")


def named_members(sheet: Sheet) -> list[int]:
    """The columns that the user names as the members'."""
    return list(dict.fromkeys(named(sheet, name, "members") for name in sheet.hints.members))


def counts_rows(sheet: Sheet) -> bool:
    """Whether the user says that no column holds the value."""
    return sheet.hints.column == "none" and "none" not in sheet.header


def stated_value(sheet: Sheet, role: str, taken: Collection[int] = ()) -> int | None:
    """The value's column, if the user or a heading says which it is."""
    if sheet.hints.column is not None:
        column = named(sheet, sheet.hints.column, "column")
        if column in taken:
            raise BadInput(f"{titles([sheet.title(column)])} cannot give both members and value")
        return column
    header = ["" if column in taken else heading for column, heading in enumerate(sheet.header)]
    if not (found := headings.columns_for(role, header)):
        return None
    word = headings.word(header[found[0]])
    rivals = [i for i, heading in enumerate(header) if headings.word(heading) == f"total{word}"]
    return only(sheet, sorted({*found, *rivals}), "column")


def only(sheet: Sheet, candidates: Sequence[int], hint: str) -> int:
    """The one candidate. Several are refused, with the option `hint` as the way to choose."""
    if len(candidates) > 1:
        refuse_choice(sheet, candidates, hint)
    return candidates[0]


def refuse_choice(sheet: Sheet, candidates: Sequence[int], hint: str, more: str = "") -> NoReturn:
    *others, last = (spelled(sheet, column) for column in candidates)
    which = f"{listed(others)} and {last}" if others else last
    if len(others) == 1:
        which = f"both {which}"
    raise BadInput(f"{which} could give {_GIVES[hint]}; name the column with {option(hint)}{more}")


def spelled(sheet: Sheet, column: int) -> str:
    """A column as a message names it."""
    title = sheet.title(column)
    return f"column {title}" if isinstance(title, int) else repr(title[:60])


def holds_numbers(sheet: Sheet, column: int) -> bool:
    """Whether a third of a sample are numbers, so that a bad cell does not hide its column."""
    cells = sheet.sample(column)
    numbers = sum(isinstance(cell, Broken) or is_number(cell) for cell in cells)
    return bool(cells) and 3 * numbers >= len(cells)


def holds_flags(sheet: Sheet, column: int) -> bool:
    """Whether most cells say yes or no, so that one bad cell does not hide its player."""
    cells = sheet.grid.cells(column)
    flags = [cell for cell in cells[:64] if cell.casefold() in FLAGS]
    if not sheet.heading(column) or 3 * len(flags) < 2 * len(cells[:64]):
        return False
    if any("+" in cell or "," in cell.strip("0,1") for cell in cells[:64]):
        return False  # Players called X and Y, or 0 and 1.
    return any(flags) or any(FLAGS.get(cell.casefold()) for cell in cells)


def unlabelled(sheet: Sheet, taken: Collection[int]) -> list[int]:
    """The other columns, without those that only name or order the rows."""
    index = {0} if sheet.header and not sheet.header[0] and holds_numbers(sheet, 0) else set()
    return [
        column
        for column in range(sheet.width)
        if column not in {*taken, *index} and not headings.is_label(sheet.heading(column))
    ]


def number_columns(sheet: Sheet, taken: Collection[int]) -> list[int]:
    return [column for column in unlabelled(sheet, taken) if holds_numbers(sheet, column)]


def text_columns(sheet: Sheet, taken: Collection[int]) -> list[int]:
    columns = unlabelled(sheet, taken)
    return [i for i in columns if sheet.sample(i) and not holds_numbers(sheet, i)]


def needed_value(sheet: Sheet, taken: Collection[int]) -> int:
    """The only column of numbers, or else the last, whose cells then say what is wrong."""
    others = [column for column in range(sheet.width) if column not in taken]
    if not others:
        raise BadInput("expected a column of players, and a column of numbers")
    numeric = [column for column in others if holds_numbers(sheet, column)]
    return only(sheet, number_columns(sheet, taken) or numeric or others[-1:], "column")


def optional_value(sheet: Sheet, taken: Collection[int], candidates: Sequence[int]) -> int | None:
    """The weight's column, in a file that need not have one.

    A count of pages is no weight, so only a bare list has its numbers taken unasked.
    """
    if not candidates:
        return None
    bare = not sheet.header or (sheet.hints.kind and sheet.width == len(taken) + 1)
    if len(candidates) > 1 or not bare:
        more = f", or count each row as 1 with {option('column', 'none')}"
        refuse_choice(sheet, candidates, "column", more)
    return candidates[0]

"""The steps of a conversion path, as analytics tools write them."""

import re
from collections.abc import Sequence
from itertools import compress

from fairdraw.games.files.players import quoted
from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.games.files.splitting import literal_lists, splitter, stated_separator
from fairdraw.games.files.tables.coalitions import flags_of
from fairdraw.games.files.totals import says_total
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name

STEP = re.compile("(?:-{1,3}|={1,3})?>+|[→⇒»›]")
_LIST_MARKS = ";|+,"
# "Direct × 2" is two visits, but "Banner 300 x 250" is a name.
_REPEATED = re.compile(r"(.*?\S)(?: ?[×*] ?\d{1,4}| x ?\d{1,3}| ?\((?:[×x] ?\d+|\d+[×x])\))")
_SIZE = re.compile(r"\d\d ?[×*x] ?\d\d+$")
_START = re.compile(r"start|begin", re.IGNORECASE)
_CONVERTED = re.compile(r"conv(ersion|erted)?|purchase", re.IGNORECASE)
_LOST = re.compile(
    r"null|(no|non|not)[ _-]?(conv(ersion|erted)?|purchase)|drop-?off", re.IGNORECASE
)


def has_steps(cells: Sequence[str], lists: bool = True) -> bool:
    """Whether a cell has an arrow, or with `lists` is a list in brackets."""
    return any(STEP.search(cell) or (lists and cell[:1] + cell[-1:] == "[]") for cell in cells)


def split_paths(sheet: Sheet, cells: list[str]) -> list[list[str]]:
    """Each cell's steps."""
    if (literal := literal_lists(cells)) is not None:
        return literal
    all_wrapped = all(cell[:1] + cell[-1:] in ("[]", "{}") for cell in cells if cell)
    bracketed = all_wrapped and not any(re.search(r"[\[{]", cell[1:]) for cell in cells)
    if bracketed:
        cells = [cell[1:-1] for cell in cells]
    split = splitter(_separator(sheet, cells, bracketed))
    return [split(cell) if cell else [] for cell in cells]


def _separator(sheet: Sheet, cells: list[str], bracketed: bool) -> str:
    if sheet.hints.separator is not None:
        return stated_separator(sheet.hints.separator)
    marks = [mark for mark in _LIST_MARKS if any(mark in cell for cell in cells)]
    if not marks or any(map(STEP.search, cells)):
        return STEP.pattern
    if len(marks) > 1 or not (bracketed or sheet.hints.kind):
        index = next(index for index, cell in enumerate(cells) if marks[0] in cell)
        raise BadInput(
            f"{sheet.place(index)}: put > between the steps of a path, or name what parts them "
            f"with {option('separator')}"
        )
    return re.escape(marks[0])


def ticked_channels(sheet: Sheet, members: list[int]) -> list[list[str]]:
    """Each row's channels, where each channel has a column of 0 and 1."""
    names = [sheet.heading(column) for column in members]
    flags = [flags_of(sheet, column, sheet.grid.cells(column)) for column in members]
    return [list(compress(names, row)) for row in zip(*flags, strict=True)]


def drop_repeat_counts(sheet: Sheet, rows: Sequence[Row]) -> None:
    """Make each step the plain name of its channel: "Direct × 2" becomes Direct."""
    steps = dict.fromkeys(step for row in rows for step in row.names)
    plain = {step: tidy_name(step) for step in steps}
    counted = {}
    for step, name in plain.items():
        whole = name in sheet.hints.keep or _SIZE.search(name[:250])
        if not whole and (repeated := _REPEATED.fullmatch(name[:250])):
            counted[name] = plain[step] = repeated[1]
    if counted:
        name, channel = next(iter(counted.items()))
        sheet.account.notes.append(f"A step such as {name!r} is the channel {channel!r}.")
    for row in rows:
        row.names = [plain[step] for step in row.names]


def take_markers(sheet: Sheet, rows: Sequence[Row]) -> None:
    """Remove the steps that mark a start or an end, and record whether each path converted.

    A marker stands in brackets, as (start) does, or else has its like on every path.
    """

    def markers(steps: set[str], *kinds: re.Pattern[str]) -> set[str]:
        found = {step for step in steps if any(kind.fullmatch(_bare(step)) for kind in kinds)}
        found -= set(sheet.hints.keep)
        return found if found == steps else {step for step in found if step != _bare(step)}

    paths = [row.names for row in rows if row.names]
    paths = [steps for steps in paths if len(steps) > 1 or not says_total(steps[0])]
    starts = markers({steps[0] for steps in paths}, _START)
    ends = markers({steps[-1] for steps in paths}, _CONVERTED, _LOST)
    for row in rows:
        if row.names and row.names[0] in starts:
            del row.names[0]
        if row.names and row.names[-1] in ends:
            row.converted = bool(_CONVERTED.fullmatch(_bare(row.names.pop())))
    if starts or ends:
        sheet.account.notes.append(f"Markers, not channels: {quoted(sorted(starts | ends))}.")


def _bare(step: str) -> str:
    return step.strip("()[]<>_")

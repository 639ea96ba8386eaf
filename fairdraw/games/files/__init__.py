"""Game files, as people have them. The content decides the format, never the file's name.

A reader never chooses between two readings that both make sense: it refuses, and names the option
that settles it. What it does decide goes into an `Account`, which becomes the game's `reading`.

`fairdraw.sheets` gives the cells, `layout.py` finds the header and the kind, and that kind's reader
takes the `Sheet`: `tables/`, `authors/`, `paths/` or `player_lists.py`.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from fairdraw.games.files.account import Account
from fairdraw.games.files.authors.edges import read_edges
from fairdraw.games.files.headings import announced
from fairdraw.games.files.json_file import read_json
from fairdraw.games.files.layout import sheet_of, text_grid
from fairdraw.games.files.paths.paths import read_paths
from fairdraw.games.files.paths.steps import has_steps
from fairdraw.games.files.player_lists import read_airport, read_bankruptcy, read_voting
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.tables.table import read_table
from fairdraw.games.files.tables.vector import looks_like_vector, read_vector, vector_cells
from fairdraw.games.noise import noise_notes
from fairdraw.options.reading import Hints
from fairdraw.sheets.delimited import check_lines
from fairdraw.sheets.frame import frame_grid, is_frame
from fairdraw.sheets.grid import HEAD, Grid
from fairdraw.sheets.text import content, decode, encoding_of, read_as
from fairdraw.sheets.workbook import is_workbook, workbook_grid
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.games.game import Game

_READERS: dict[str, Callable[[Sheet], Game]] = {
    "table": read_table,
    "synergy": read_edges,
    "paths": read_paths,
    "voting": read_voting,
    "airport": read_airport,
    "bankruptcy": read_bankruptcy,
}
# A table may start with {A} or {"A"}, which no JSON object does.
_JSON = re.compile(r'\s*(//|/\*|\{\s*(\}\s*\Z|\Z|//|"[^"\n]*"\s*:|\'?\w+\'?\s*:)|\[\s*\{)')


def read_game(path: Any, **hints: Any) -> Game:
    """The game in a file or a pandas DataFrame. `hints` are the fields of `Hints`."""
    given = _tidied(Hints(**hints))
    if given.order and given.kind not in (None, "vector", "table"):
        raise BadInput(f"{option('order')} is only for {option('kind', 'vector')}")
    with at("the DataFrame" if is_frame(path) else str(path)):
        game, account = _read(path, given)
        _check_all_used(given, account)
    account.notes += noise_notes(game)
    game.reading = account.reading(game)
    return game


def _tidied(hints: Hints) -> Hints:
    """The hints with names and numbers as a file's cells are read, so that quota=12 is "12"."""
    changes: dict[str, Any] = {}
    for name in ("members", "keep", "skip"):
        given = getattr(hints, name) or ()
        texts = [given] if isinstance(given, str | int) else given
        changes[name] = tuple(tidy_name(str(text)) for text in texts)
    for name in ("quota", "estate", "column", "journey"):
        if (given := getattr(hints, name)) is not None:
            changes[name] = tidy_name(str(given))
    return replace(hints, **changes)


def _read(source: Any, hints: Hints) -> tuple[Game, Account]:
    if is_frame(source):
        return _read_grid(*frame_grid(source), hints)
    data = content(Path(source))
    if is_workbook(data):
        title, grid = workbook_grid(data, hints.sheet, lambda row: announced(row, None))
        game, account = _read_grid(grid, False, hints)
        account.sheet = title
        return game, account
    if not _JSON.match(data[:200].decode("ascii", "ignore").replace("\0", "")):
        check_lines(data)
    encoding = hints.encoding or encoding_of(data)
    text = decode(data, encoding)
    del data  # A large table would be held three times over.
    ends = text if len(text) < 10_000 else text[:5_000] + text[-5_000:]
    with read_as(encoding):
        if _JSON.match(text) and not hints.says_vector:
            game, account = read_json(text, hints)
        elif hints.says_vector or (hints.kind is None and looks_like_vector(vector_cells(ends)[0])):
            game, account = read_vector(*vector_cells(text), hints)
        else:
            grid, comma_separated = text_grid(text, hints)
            del text
            game, account = _read_sheet(sheet_of(grid, hints, comma_separated))
    account.encoding = encoding
    return game, account


def _read_grid(grid: Grid, has_header: bool, hints: Hints) -> tuple[Game, Account]:
    grid.drop_margin()
    if len(grid) == 1 or len(grid.columns) == 1:
        cells = [cell for column in grid.columns for cell in column if cell]
        cells = cells[1:] if has_header else cells
        if hints.says_vector or (hints.kind is None and looks_like_vector(cells)):
            for column in range(len(grid.columns)):
                grid.values(column)  # Refuses a workbook's errors.
            return read_vector(cells, False, hints)
    if hints.says_vector:
        raise BadInput("a vector is one row or one column")
    return _read_sheet(sheet_of(grid, hints, False, has_header))


def _read_sheet(sheet: Sheet) -> tuple[Game, Account]:
    kind = sheet.account.kind = sheet.kind or "table"
    if kind not in _READERS:
        kinds = ", ".join(_READERS)
        raise BadInput(f"{option('kind')} for this file must be one of vector, {kinds}")
    arrows = any(has_steps(cells, lists=False) for cells in sheet.grid.head(HEAD))
    try:
        game = _READERS[kind](sheet)
    except BadInput as error:
        if kind != "table" or sheet.hints.kind or sheet.headed("coalition", 1):
            raise
        raise BadInput(_as_no_table(error, arrows)) from None
    sheet.close_account()
    return game, sheet.account


def _as_no_table(error: BadInput, arrows: bool) -> str:
    """The refusal of a file that was only guessed to be a table, and may be something else."""
    if arrows:
        return f"this looks like conversion paths; if so, give {option('kind', 'paths')}"
    return (
        f"as a table of coalitions, {error.template}. If it is no such table, give its "
        f"{option('kind')}, or the {option('quota')} of a vote"
    )


def _check_all_used(hints: Hints, account: Account) -> None:
    """Refuse an option that had no effect, or the user would believe that it had."""
    for name, kind in (("quota", "voting"), ("estate", "bankruptcy"), ("journey", "paths")):
        if getattr(hints, name) is not None and account.kind != kind:
            raise BadInput(f"{option(name)} is only for {option('kind', kind)}")
    for name in ("column", "members", "separator", "skip"):
        if getattr(hints, name) and not account.members:
            raise BadInput(f"{option(name)} is only for a file with columns")

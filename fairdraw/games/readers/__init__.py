"""Game files, as people have them. The content decides the format, never the file's name."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fairdraw.games.readers.coalition_table import read_table
from fairdraw.games.readers.edge_list import read_edges, read_paths
from fairdraw.games.readers.files import content, is_workbook
from fairdraw.games.readers.hints import Hints
from fairdraw.games.readers.json_file import read_json
from fairdraw.games.readers.lists import read_airport, read_bankruptcy, read_voting
from fairdraw.games.readers.sheet import Sheet, sheet_of_rows, sheet_of_text
from fairdraw.games.readers.text import decode
from fairdraw.games.readers.vector import looks_like_vector, read_vector, vector_cells
from fairdraw.games.readers.workbook import workbook_grid
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.voting import Voting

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


def read_game(path: str | Path, **hints: Any) -> Game:
    """The game in a file. `hints` are the fields of `Hints`, such as `kind`."""
    given = Hints(**hints)
    with at(str(path)):
        game = _read(content(Path(path)), given)
        for name, kind in (("quota", Voting), ("estate", Bankruptcy)):
            if getattr(given, name) is not None and not isinstance(game, kind):
                raise BadInput(f"{option(name)} is only for {option('kind', kind.kind)}")
        return game


def _read(data: bytes, hints: Hints) -> Game:
    vector = hints.kind == "vector" or hints.order is not None
    if vector and hints.kind not in (None, "vector", "table"):
        raise BadInput(f"{option('order')} is only for {option('kind', 'vector')}")
    if is_workbook(data):
        _, grid = workbook_grid(data, hints.sheet)
        for column in range(len(grid.columns)):
            grid.values(column)
        rows = list(zip(grid.numbers, grid.head(len(grid)), strict=True))
        cells = [cell for _, row in rows for cell in row if cell.strip()]
        in_line = len(rows) == 1 or len(cells) == len(rows)
        if in_line and (vector or (hints.kind is None and looks_like_vector(cells))):
            return read_vector(cells, hints, point_is_usual=False)
        if vector:
            raise BadInput("a vector is one row or one column")
        return _read_sheet(sheet_of_rows(rows, hints))
    text = decode(data, hints.encoding)
    if _JSON.match(text) and not vector:
        return read_json(text, hints)
    if vector or (hints.kind is None and _is_vector(text)):
        cells, point_is_usual = vector_cells(text)
        return read_vector(cells, hints, point_is_usual)
    return _read_sheet(sheet_of_text(text, hints))


def _is_vector(text: str) -> bool:
    start = text if len(text) < 10_000 else text[:5_000] + text[-5_000:]
    return looks_like_vector(vector_cells(start)[0])


def _read_sheet(sheet: Sheet) -> Game:
    if sheet.kind is not None:
        if sheet.kind not in _READERS:
            raise BadInput(
                f"{option('kind')} for this file must be one of vector, {', '.join(_READERS)}"
            )
        return _READERS[sheet.kind](sheet)
    try:
        return read_table(sheet)
    except BadInput as error:
        raise BadInput(
            f"{error.template}. If this is no table of coalitions, give its {option('kind')}"
        ) from None

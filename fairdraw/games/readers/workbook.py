"""The rows of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator

from fairdraw.games.readers.cells import Typed, is_number
from fairdraw.games.readers.headings import announced
from fairdraw.games.readers.sheet import Row, collect
from fairdraw_common.errors import BadInput, option

MAX_UNPACKED_BYTES = 256 * 2**20
_LAST_ROW = 2**20


def workbook_rows(data: bytes, sheet: str | None) -> list[Row]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _rows(data, sheet)
    except BadInput:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the parser.
        raise BadInput(f"not a readable xlsx workbook ({error}); save it as xlsx or CSV") from None


def _rows(data: bytes, sheet: str | None) -> list[Row]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise BadInput(f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB; save it as CSV")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    filled: dict[str, list[Row]] = {}
    for page in book.worksheets:
        if page.title == sheet or (sheet is None and page.sheet_state == "visible"):
            # Some programs state a wrong size, which would cut rows off.
            page.reset_dimensions()
            if rows := collect(_numbered(page.iter_rows(values_only=True))):
                filled[page.title] = rows
    if len(filled) > 1:
        filled = {title: rows for title, rows in filled.items() if not _is_prose(rows)} or filled
    if len(filled) > 1 or (sheet is not None and not filled):
        names = ", ".join(map(repr, filled or book.sheetnames))
        raise BadInput(f"name the sheet that holds the game with {option('sheet')}: {names}")
    return next(iter(filled.values()), [])


def _is_prose(rows: list[Row]) -> bool:
    """A page of notes, which has no header that we know and hardly a number."""
    head = [cells for _, cells in rows[:50]]
    numbers = sum(is_number(cell) for cells in head for cell in cells[:100])
    return numbers < 2 and not any(announced(cells, None) for cells in head)


def _numbered(rows: Iterable[Iterable[object]]) -> Iterator[tuple[int, list[str]]]:
    for number, row in enumerate(rows, 1):
        if number > _LAST_ROW:
            raise BadInput(f"a sheet has at most {_LAST_ROW:,} rows")
        yield number, [_text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # The 15 digits that a spreadsheet shows and exports, so that =0.1+0.2 is 0.3.
        return Typed(f"{cell:.15g}")
    return "" if cell is None else str(cell)

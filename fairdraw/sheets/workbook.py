"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fairdraw.sheets.grid import Broken, Grid, NumberedCells, Typed
from fairdraw.sheets.numbers import is_number
from fairdraw_common.errors import BadInput, option

MAX_UNPACKED_BYTES = 256 * 2**20
_LAST_ROW = 2**20


HeaderTest = Callable[[Sequence[str]], object]


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_grid(
    data: bytes,
    sheet: str | None,
    is_header: HeaderTest = lambda _: False,
    usable_columns: int | None = None,
) -> tuple[str, Grid]:
    """The title and the cells of the sheet that is named, or of the only one with data.

    A sheet has data if it has numbers, or a row that the caller knows as a header.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            return _chosen(data, sheet, is_header, usable_columns)
    except BadInput:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the parser.
        raise BadInput(f"not a readable xlsx workbook ({error}); save it as xlsx or CSV") from None


def _chosen(
    data: bytes, sheet: str | None, is_header: HeaderTest, usable_columns: int | None
) -> tuple[str, Grid]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise BadInput(f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB; save it as CSV")
        settings = [archive.read(name) for name in archive.namelist() if name == "xl/workbook.xml"]
    uncalculated = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in settings)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    filled = {
        page.title: grid
        for page in book.worksheets
        if page.title == sheet or (sheet is None and page.sheet_state == "visible")
        if (grid := Grid(_rows(page, uncalculated), True, usable_columns))
    }
    if len(filled) > 1:
        filled = {t: grid for t, grid in filled.items() if _has_data(grid, is_header)} or filled
    if len(filled) > 1 or (sheet is not None and not filled):
        names = ", ".join(map(repr, filled or book.sheetnames))
        raise BadInput(f"name the sheet to read with {option('sheet')}: {names}")
    return next(iter(filled.items()), ("", Grid([])))


def _has_data(grid: Grid, is_header: HeaderTest) -> bool:
    head = grid.head(50)
    numbers = sum(is_number(cell) for cells in head for cell in cells[:100])
    return numbers > 1 or any(map(is_header, head))


def _rows(page: Any, uncalculated: bool) -> Iterator[NumberedCells]:
    """A sheet's rows, straight from openpyxl's parser.

    Its public rows cannot tell an empty cell from a formula that has no result, and are padded up
    to the last cell that is merely formatted.
    """
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        """Notes the formulas that were never worked out."""

        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            # Programs that cannot calculate save nothing, or save 0 and ask for a calculation.
            missing = cell["value"] is None or (uncalculated and cell["value"] == 0)
            if missing and cell["data_type"] != "str" and element.find(FORMULA_TAG) is not None:
                cell.update(data_type="f", value="")
            return cell

    book = page.parent
    with page._get_source() as source:
        parser = Parser(source, page._shared_strings, True, book.epoch, book._date_formats)
        for number, cells in parser.parse():
            if number > _LAST_ROW:
                raise BadInput(f"a sheet has at most {_LAST_ROW:,} rows")
            texts = {cell["column"]: _text(cell) for cell in cells if cell["value"] is not None}
            yield number, [texts.get(column + 1, "") for column in range(max(texts, default=0))]


def _text(cell: dict[str, Any]) -> str:
    from openpyxl.utils import escape, get_column_letter

    value = cell["value"]
    if cell["data_type"] in ("e", "f"):
        name = f"(cell {get_column_letter(cell['column'])}{cell['row']})"
        if value:
            return Broken(f"{name} holds the error {value}")
        return Broken(
            f"{name} is blank, since its formula has no saved result; open the workbook in a "
            "spreadsheet program, recalculate it and save it"
        )
    if isinstance(value, float):
        # The 15 digits that a spreadsheet shows and exports, so that =0.1+0.2 is 0.3.
        return Typed(f"{value:.15g}")
    return str(escape.unescape(value) if isinstance(value, str) else value)

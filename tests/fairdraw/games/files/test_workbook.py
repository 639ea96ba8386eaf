"""Cells that show one thing in a spreadsheet program and hold another."""

import io
import zipfile

import openpyxl
import pytest

from tests.support.errors import refused

EDGES = [["source", "target", "weight"], ["a", "b", 2], ["b", "c", 4]]


def workbook(rows, *edits, bold=()):
    """`edits` replace XML, to make what openpyxl cannot write."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in bold:
        book.active[cell].font = openpyxl.styles.Font(bold=True)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited := io.BytesIO(), "w") as new:
        parts = {name: old.read(name).decode().replace(" />", "/>") for name in old.namelist()}
        for name, text in parts.items():
            text = text.replace("<v></v>", "<v/>")
            for before, after in edits:
                text = text.replace(before, after)
            new.writestr(name, text)
    return edited.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook([*EDGES, ["=A2", "=B3", "=C2"]]), r"row 4 \(cell A4\) .* no saved result"),
        (workbook([["members", "weight"], ["a+b", "=1+1"]]), r"\(cell B2\) .* no saved result"),
        (workbook([["members", "fee"], ["a+b", "=1+1"]]), "'fee' could give the value"),
        (workbook([*EDGES, ["a", "c", "=1+1"]], ("<v/>", "<v>0</v>")), r"\(cell C4\) .* no saved"),
        (workbook([*EDGES, ["#N/A", "c", 1]]), r"row 4 \(cell A4\) holds the error #N/A"),
        (workbook([["authors"], ["a; b"], ["#REF!"]]), r"\(cell A3\) holds the error #REF!"),
    ],
    ids=range(6),
)
def test_a_cell_with_no_value_is_refused_by_name(read, content, cause):
    with refused(cause):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        workbook([*EDGES[:2], ["b", "c", "=2+2"]], ("<v/>", "<v>4</v>")),
        workbook([*EDGES, ['=""']], ('<c r="A4"', '<c r="A4" t="str"')),
        workbook([[*EDGES[0], "note"], [*EDGES[1], "#N/A"], [*EDGES[2], "=A1"]]),
        workbook([*EDGES[:2], ["b_x000D_", "c", 4]]),
        workbook(EDGES, bold=[f"XFD{row}" for row in range(1, 2001)]),
    ],
    ids=["saved result", "empty result", "unused column", "escape", "formatting"],
)
def test_what_a_spreadsheet_shows_is_read(read, content):
    game = read(content)
    assert (game.players, game.shapley) == (("a", "b", "c"), (1, 3, 2))

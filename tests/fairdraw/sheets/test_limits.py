"""A file past a limit is refused before its cells are built, so quickly and in little memory."""

import gzip

import pytest

from fairdraw import load_game
from fairdraw.sheets import grid
from tests.support.errors import refused


@pytest.fixture
def cells_built(monkeypatch):
    """Counts the cells that are put into any grid."""
    built, add_columns = [], grid.Grid.add_columns

    def counting(self, numbers, widths, padded):
        built.append(sum(widths))
        add_columns(self, numbers, widths, padded)

    monkeypatch.setattr(grid.Grid, "add_columns", counting)
    return built


def as_game_file(path):
    return load_game(path)


def as_test_file(path):
    return load_game(path.parent, test=path, target="y", model="ridge")


@pytest.mark.parametrize("load", [as_game_file, as_test_file])
@pytest.mark.parametrize(
    ("row", "rows"),
    [(b"1,2\n", 2_100_000), (b"1,2\r", 6_500_000), (b"1," * 19 + b"2\n", 1_600_000)],
    ids=["rows", "old line ends", "cells"],
)
def test_too_many_rows_or_cells(tmp_path, cells_built, load, row, rows):
    path = tmp_path / "huge.csv.gz"
    path.write_bytes(gzip.compress(b"x,y" + row[-1:] + row * rows, compresslevel=1))
    with refused("huge.csv.gz: the limits are 2,000,000 rows and 30,000,000 cells"):
        load(path)
    assert sum(cells_built) < 100_000


def test_empty_lines_between_the_rows_do_not_count(tmp_path, monkeypatch):
    monkeypatch.setattr("fairdraw.sheets.delimited.MAX_ROWS", 5)
    monkeypatch.setattr(grid, "MAX_ROWS", 5)
    (tmp_path / "game").write_text("coalition,value\n\na,1\n\nb,2\n\na+b,5\n\n")
    assert load_game(tmp_path / "game").shapley == (2, 3)


@pytest.mark.parametrize("load", [as_game_file, as_test_file])
@pytest.mark.parametrize("cell", ["1,", '"1",'])
def test_too_many_columns(tmp_path, cells_built, load, cell):
    header = "".join(f"x{column}," for column in range(16_000))
    (tmp_path / "wide.csv").write_text(f"{header}y\n" + (cell * 16_000 + "2\n") * 100)
    with refused("wide.csv: it has 16,001 columns, and at most 1,000 can be used"):
        load(tmp_path / "wide.csv")
    assert sum(cells_built) < 100_000

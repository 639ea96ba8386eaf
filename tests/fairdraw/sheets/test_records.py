"""Spreadsheets of data give the same records however they were saved."""

import gzip
import math

import pytest

from fairdraw.sheets.records import read_records
from tests.support.errors import refused

CLEAN = "site,depth,yield\nnorth,1.5,1200\nsouth,2,800\nTotal,3.5,2000\n"
SAVED = {
    "clean": CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "european": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "titled": f"# Trial\nHarvest,,\nSaved by,Ann,in May\n\n{CLEAN}".encode(),
    "joined": CLEAN.replace("south", "site,depth,yield\n,,\nsouth").encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "data").write_bytes(data)
        return read_records(tmp_path / "data")

    return read


@pytest.mark.parametrize("form", SAVED)
def test_every_record_is_kept(read, form):
    records = read(SAVED[form])
    assert records.header == ("site", "depth", "yield")
    assert records.column(0) == ["north", "south", "Total"]
    assert records.floats(1).tolist() == [1.5, 2, 3.5]


def test_a_blank_is_refused_unless_it_is_given_a_meaning(read):
    records = read(b"a,b\n1,2\n\n,3\n")
    with refused("data: row 4, column 'a': the value is blank"):
        records.floats(0)
    assert math.isnan(records.floats(0, blank=math.nan)[1])
    assert read(b"a,b\n1,2\nNA,3\n").floats(0, -1, ["NA"]).tolist() == [1, -1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"a;b\n1.234;2\n", "--decimal"),
        (b"a,b\nnan,2\n", "row 2, column 'a'"),
        (b"a,b\n1,2\n3,4\n1,2,3\n", "row 4 has 3 cells"),
        (b"1,2\n3,4\n", "put a header"),
        (gzip.compress(CLEAN.encode())[:30], "damaged"),
    ],
    ids=range(5),
)
def test_doubt_is_refused(read, data, cause):
    with refused(cause):
        read(data).floats(0)


@pytest.mark.parametrize("quote", ["", '"'])
def test_rows_keep_their_places_far_into_a_file_with_gaps_and_short_rows(read, quote):
    lines = [f"{quote}{row}{quote},x" for row in range(2, 30_000)]
    lines[9_000], lines[20_000] = "", "20002"
    records = read("\n".join(["row,mark", *lines]).encode())
    places = [records.place(index) for index in range(len(records))]
    assert places == [f"row {cell}" for cell in records.column(0)]
    assert (len(records), records.column(1).count("")) == (29_997, 1)

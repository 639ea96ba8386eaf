"""Files with ordinary slips give the values of their clean twins, or a refusal with the cause."""

import json
from pathlib import Path

import pandas as pd
import pytest

from fairdraw import DataFiles, load_game
from fairdraw.games.data.binding import bind_files
from fairdraw.games.loading import check_own_rows
from fairdraw_common.games.kinds import from_document
from tests.fairdraw.games.data.farms import (
    EVERY,
    FILES,
    OWNERS,
    change,
    fields,
    load,
    path_of,
    rewrite,
    save,
)
from tests.support.errors import refused

pytestmark = pytest.mark.usefixtures("farms")

SOLD = {"target": "sold"}
CODES = {"clay": "1", "loam": "2", "sand": "3"}


def sold_as(names, yes, no):
    change(names, "sold", lambda row, _: yes if row["sold"] in ("yes", "1") else no)


def soil_as_codes():
    change(FILES, "soil", lambda row, _: CODES[row["soil"]])


def no_gauge():
    change("mill", "rain", "", every=7)


def summary(label, soil="", of=sum, name="west"):
    rows = fields(name)
    rain, acres, tonnes = (round(of([r[c] for r in rows]), 2) for c in ("rain", "acres", "tonnes"))
    rewrite(name, lambda lines: [*lines, f"{label or rain},{acres},{soil},{tonnes},"])


def subtotals():
    rows = fields("east")
    halves = [rows[:20], rows[20:]]
    sums = [
        {c: round(sum(r[c] for r in half), 1) for c in ("rain", "acres", "tonnes")}
        for half in halves
    ]
    save(
        "east",
        [
            r
            for half, s in zip(halves, sums, strict=True)
            for r in (*half, s | {"soil": "Subtotal"})
        ],
    )


def european(name):
    rows = [r | {"acres": str(r["acres"]).replace(".", ",")} for r in fields(name)]
    save(name, [r | {"tonnes": f"{r['tonnes']:,}".replace(",", ".")} for r in rows], ";")


def row_names(lines, name='"{}"'):
    return [
        lines[0],
        *(f"{name.format(number)},{line}" for number, line in enumerate(lines[1:], 1)),
    ]


def nothing():
    pass


# Each case: what its clean twin needs, the slip, and the options of both.
SLIPS = {
    **{
        f"{mark} for missing": (no_gauge, lambda m=mark: change("mill", "rain", m, every=7), {})
        for mark in ("#N/A", "-", "None", "\\N")
    },
    "TRUE for 1": (lambda: sold_as(FILES, 1, 0), lambda: sold_as("east", "TRUE", "FALSE"), SOLD),
    "Yes for 1": (lambda: sold_as(FILES, 1, 0), lambda: sold_as("west", "Yes", "No"), SOLD),
    "1 for yes": (nothing, lambda: sold_as("mill", 1, 0), SOLD),
    "Y for yes": (nothing, lambda: sold_as("mill", "Y", "N"), SOLD),
    "true for yes, in a feature": (nothing, lambda: sold_as("west", "true", "false"), {}),
    "a full stop in the test": (nothing, lambda: sold_as("test", "yes.", "no."), SOLD),
    "a full stop at an owner": (nothing, lambda: sold_as("east", "Yes.", "No."), SOLD),
    "codes as floats": (
        soil_as_codes,
        lambda: change("mill", "soil", lambda row, _: row["soil"] + ".00"),
        {"text": "soil"},
    ),
    "codes with zeros": (
        soil_as_codes,
        lambda: change("west", "soil", lambda row, _: "00" + row["soil"]),
        {"text": "soil"},
    ),
    "a total": (nothing, lambda: summary(None, soil="Grand total"), {}),
    "a total among numbers": (nothing, lambda: summary("Summe"), {}),
    "a bare total": (nothing, lambda: summary(None), {}),
    "a total in the test": (nothing, lambda: summary(None, "TOTAL", name="test"), {}),
    "a stale total": (nothing, lambda: summary(None, "Total", of=lambda cells: sum(cells[5:])), {}),
    "an average": (nothing, lambda: summary(None, "Mean", of=lambda cells: sum(cells) / 40), {}),
    "subtotals": (nothing, subtotals, {}),
    "R's row numbers": (nothing, lambda: rewrite("mill", row_names), {}),
    "R's row names": (nothing, lambda: rewrite("test", lambda rows: row_names(rows, "plot{}")), {}),
    "codes above the headings": (
        nothing,
        lambda: [rewrite(name, lambda lines: ["V1,V2,V3,V4,V5", *lines]) for name in FILES],
        {},
    ),
    "groups above the headings": (
        nothing,
        lambda: rewrite("east", lambda lines: ["Weather,Land,Land,Harvest,Harvest", *lines]),
        {},
    ),
    "decimal commas": (nothing, lambda: european("west"), {}),
    "decimal commas, despite --decimal": (nothing, lambda: european("east"), {"decimal": "point"}),
}


@pytest.mark.parametrize("case", SLIPS)
def test_a_slip_gives_the_clean_values_and_every_party_can_check_its_rows(case):
    prepare, slip, options = SLIPS[case]
    prepare()
    clean = load(**options).counts(EVERY)
    slip()
    game = load(**options)
    assert game.counts(EVERY) == clean
    assert not game.about.warnings
    terms = from_document(game.document())
    assert bind_files(terms, DataFiles("farms", "test.csv")).counts(EVERY) == clean
    for bit, name in enumerate(OWNERS):
        assert check_own_rows(terms, name, path_of(name)) == {}
        known = check_own_rows(terms, name, path_of(name), test="test.csv")
        assert known == {0: clean[0], 1 << bit: clean[1 << bit]}


def test_each_mend_is_told():
    summary("Total")
    sold_as("mill", 1, 0)
    change("east", "rain", ".", every=9)
    told = "\n".join(load().reading.lines)
    assert "east.csv: in 'rain', took '.' for a missing cell" in told
    assert "mill.csv: in 'sold', read '0' as 'no', '1' as 'yes'" in told
    assert "west.csv: left out row 42 as a total" in told


def test_a_category_called_total_or_average_is_kept():
    change(FILES, "soil", "Average", every=13)
    change(FILES, "soil", "Total", every=17)
    assert load().reading.facts["rows"] == dict.fromkeys(OWNERS, 40)


def test_in_one_file_each_owner_has_its_own_decimal_mark_and_a_total_has_no_owner():
    clean = load().digest
    european("east")
    change("mill", "tonnes", lambda row, _: f"{int(row['tonnes']):,}")
    parts = [
        pd.read_csv(path_of(name), sep=None, engine="python", dtype=str).assign(farm=name)
        for name in OWNERS
    ]
    pd.concat([*parts, pd.DataFrame({"rain": ["Total"], "tonnes": ["9"]})]).to_csv("all.csv")
    settings = {"test": "test.csv", "target": "tonnes", "model": "ridge", "owner": "farm"}
    assert load_game("all.csv", **settings).digest == clean


def test_one_owners_decimal_comma_does_not_settle_anothers():
    Path("all.csv").write_text('farm,x,y\na,"1,5",1\na,2,3\nb,"1,500",2\nb,7,5\n')
    Path("test.csv").write_text("x,y\n1,1.5\n1400,2.5\n")
    settings = {"test": "test.csv", "target": "y", "model": "ridge", "owner": "farm"}
    with refused("row 4, column 'x': '1,500' is 1500 with --decimal point"):
        load_game("all.csv", **settings)
    Path("plain.csv").write_text("farm,x,y\na,1.5,1\na,2,3\nb,1500,2\nb,7,5\n")
    plain = load_game("plain.csv", **settings)
    assert load_game("all.csv", decimal="point", **settings).digest == plain.digest


@pytest.mark.parametrize(
    ("name", "lines", "cause"),
    [
        (
            "mill",
            lambda ls: [*ls[:5], ls[5].partition(",")[2], *ls[6:]],
            "mill.csv: row 6 has 4 cells",
        ),
        ("test", lambda ls: [*ls, "512,clay,1300"], "row 62 has 3 cells where 5 .* empty cell"),
        (
            "west",
            lambda ls: [ls[0], "mm,ac,,t,", *ls[1:]],
            "row 2 looks like a second row of headings",
        ),
        ("test", lambda ls: [ls[0], "Regen,Fläche,Boden,Ernte,verkauft", *ls[1:]], "second row of"),
    ],
)
def test_what_has_two_readings_is_refused(name, lines, cause):
    rewrite(name, lines)
    with refused(cause):
        load()


def test_an_unknown_mark_is_refused_with_advice_that_works():
    no_gauge()
    clean = load().counts(EVERY)
    change("mill", "rain", "broken", every=7)
    with refused("row 2, column 'rain': 'broken'.* give --missing broken;"):
        load()
    assert load(missing="broken").counts(EVERY) == clean


@pytest.mark.parametrize("cell", [lambda row, _: f"{row['rain']} mm", lambda _, i: "ab"[i % 2]])
def test_a_column_with_no_number_is_not_advised_to_be_missing(cell):
    change("mill", "rain", cell)
    with refused("'rain': .* number. Write plain numbers, as the test file does; if"):
        load()


def test_a_mark_for_missing_cells_can_be_a_number_in_one_column():
    no_gauge()
    change("east", "acres", 0, every=30)
    clean = load().counts(EVERY)
    change("mill", "rain", "0.0", every=7)
    assert load(missing="Rain=0").counts(EVERY) == clean != load(missing=0).counts(EVERY)
    assert "No cell is '-7'" in "".join(load(missing=[-7]).reading.lines)


def test_a_dropped_column_is_as_if_no_file_had_it():
    clean = load().counts(EVERY)
    change(["test", "east"], "Lot No", lambda _, index: index)
    with refused("mill.csv: there is no column 'Lot No'.* give --drop Lot No"):
        load()
    assert load(drop="lot_no").counts(EVERY) == clean
    with refused("--drop names the target"):
        load(drop=["tonnes"])
    with refused("there is no column 'lot'"):
        load(drop=["lot"])


EARLIER = json.loads(Path(__file__).with_name("slips-7f21c3a.json").read_text())


@pytest.mark.parametrize("case", EARLIER)
def test_the_game_that_an_earlier_release_made_of_a_slip_keeps_its_values(case):
    prepare, slip, options = SLIPS[case]
    prepare()
    slip()
    terms = from_document(EARLIER[case]["document"])
    game = bind_files(terms, DataFiles("farms", "test.csv"))
    assert game.counts(EVERY) == EARLIER[case]["counts"]
    was_misread = terms.digest != load(**options).digest
    assert (
        any("as an earlier release read them" in line for line in game.reading.lines) == was_misread
    )
    for name in OWNERS:
        check_own_rows(terms, name, path_of(name))

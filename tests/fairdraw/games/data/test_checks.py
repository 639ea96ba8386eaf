"""What would make payouts senseless draws a warning that names it, and whose advice works."""

import json
import random
import re
import shlex
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from fairdraw import load_game
from fairdraw_common.games.kinds import from_document
from tests.fairdraw.games.data.farms import FILES, OWNERS, change, fields, load, rewrite, save
from tests.support.errors import refused

pytestmark = pytest.mark.usefixtures("farms")


def times(column, factor, plus=0):
    return lambda row, _: round(float(row[column]) * factor + plus, 4)


def money(**signs):
    for name, sign in signs.items():
        change(name, "tonnes", lambda row, _, sign=sign: sign.format(row["tonnes"]))


def day(form):
    return lambda _, index: (date(2021, 1, 1) + timedelta(index * 37 % 700)).strftime(form)


def near(row, _):
    return int(row["tonnes"]) // 25 + 3


SPOILT = {
    "9999 for missing": (
        lambda: change("mill", "rain", 9999, every=9),
        "Values far from all others: mill's 'rain' is 9999 in 5 of 40 rows",
    ),
    "two codes": (
        lambda: [change("mill", "acres", 777, every=9), change("west", "acres", 888, every=15)],
        "mill's 'acres' is 777 in 5 of 40 rows, .*; west's 'acres' is 888 in 3",
    ),
    "-1 for missing": (
        lambda: change("west", "acres", -1, every=11),
        "west's 'acres' is -1 in 4 of 40 rows, where all other values are from 8",
    ),
    "0 for missing": (lambda: change("east", "rain", 0, every=8), "east's 'rain' is 0 in 5 of"),
    "-99.9 in the test": (
        lambda: change("test", "acres", -99.9, every=20),
        "the test file's 'acres' is -99.9 in 3 of 60",
    ),
    "a slip of the finger": (lambda: change("east", "rain", 650650, every=40), "is 650650 in 1 of"),
    "inches": (
        lambda: change("west", "rain", times("rain", 1 / 25.4)),
        r"Another range or unit: west's 'rain' is mostly 1\d.* the test file's 4\d\d to 8",
    ),
    "hectares": (lambda: change("mill", "acres", times("acres", 0.2)), "mill's 'acres' is mostly"),
    "a target in kilograms": (
        lambda: change("east", "tonnes", times("tonnes", 1000)),
        "east's 'tonnes' is mostly",
    ),
    "pounds and euros": (
        lambda: money(test="£{}", east="£{}", mill="{} €"),
        "Money in another currency: mill's 'tonnes' is in €, and the test file's in £",
    ),
    "francs, and a bare test": (
        lambda: money(east="{} USD", mill="{} USD", west="CHF {}"),
        "west's 'tonnes' is in CHF, and another's in USD",
    ),
    "no rain gauge": (
        lambda: change("mill", "rain", "n/a"),
        "Missing cells: mill's 'rain' is empty in 40 of 40 rows",
    ),
    "half the soils": (lambda: change("west", "soil", "", every=2), "'soil' is empty in 20 of 40"),
    "empty in the test": (lambda: change("test", "acres", ""), "'acres' is empty in the test file"),
    "dates": (
        lambda: change(FILES, "sown", day("%d/%m/%Y")),
        "A column gives next to nothing: 'sown' is read as categories, and has 60 in 60 test rows",
    ),
    "a unit in the cell": (
        lambda: change(FILES, "acres", lambda row, _: f"{float(row['acres']):.0f} ac"),
        "'acres' is read as categories",
    ),
    "names": (lambda: change(FILES, "field", lambda _, index: f"plot {index}"), "'field' is read"),
    "a running number": (
        lambda: change(FILES, "ticket", lambda _, index: 7000 + index),
        "A serial number: 'ticket' has another whole number in nearly every row, from 7000",
    ),
    "a count in each file": (
        lambda: change(FILES, "line", lambda _, index: index % 60),
        "A serial number: 'line'",
    ),
    "a scattered id": (
        lambda: change(FILES, "farmerId", lambda _, index: 7919**3 * (index + 1) ** 2 % 10**9),
        "A serial number: 'farmerId'",
    ),
    "the target in lorries": (
        lambda: change(FILES, "lorries", near),
        "A column gives the target away: 'lorries' alone tells 'tonnes'",
    ),
    "the target squared": (
        lambda: change(FILES, "fee", lambda row, _: (int(row["tonnes"]) / 70) ** 2),
        "'fee' alone tells",
    ),
    "soils in German": (
        lambda: change("east", "soil", lambda row, _: row["soil"].replace("clay", "Ton")),
        r"Texts that no test row has: east's 'soil' is 'ton' in \d+ of 40 rows, where .*'clay'",
    ),
    "soils by letter": (
        lambda: change("west", "soil", lambda row, _: row["soil"][0]),
        "west's 'soil' is '[cls]', ",
    ),
    "the test file itself": (
        lambda: save("mill", fields("test")),
        "Test rows among an owner's rows: 60 of mill's 60 rows are test rows",
    ),
    "a few test rows": (
        lambda: save("east", fields("east") + fields("test")[:4]),
        "4 of east's 44 rows are test rows",
    ),
    "a rival's rows, twice": (
        lambda: save("west", fields("mill") * 2),
        "Rows that several owners have: 40 of mill's 40 rows are another's too",
    ),
}

# A checker compares the terms' warnings with its own, so these are a sample of the format.
OF_FORMAT_3 = json.loads(Path(__file__).with_name("warnings-3.json").read_text("utf-8"))


def advised(warning):
    """The options that a warning gives as its way out."""
    flags = shlex.split(warning.removesuffix(".").partition(", or give ")[2])
    options = {}
    for flag, value in zip(flags[::2], flags[1::2], strict=True):
        options.setdefault(flag.removeprefix("--"), []).append(value)
    return options


@pytest.mark.parametrize("case", SPOILT)
def test_the_one_warning_names_the_cause_reaches_the_terms_and_has_a_way_out(case):
    spoil, cause = SPOILT[case]
    spoil()
    game = load()
    (warning,) = from_document(game.document()).about.warnings
    assert re.search(cause, warning)
    assert warning == OF_FORMAT_3[case]
    assert [line.lower() for line in game.reading.lines if line.startswith("Warning")] == [
        f"warning: {warning.lower()}"
    ]
    if options := advised(warning):
        assert not load(**options).about.warnings


@pytest.mark.parametrize("target", ["tonnes", "sold"])
def test_clean_files_draw_no_warning_and_keep_format_2(target):
    game = load(target=target)
    assert (game.least_format, game.reading.facts["findings"]) == (2, [])


@pytest.mark.parametrize(
    ("name", "target"),
    [("wine", "target"), ("digits", "target"), ("diabetes", "target"), ("penguins", "species")],
)
def test_real_data_draws_no_warning(dealt, name, target):
    folder = dealt(name)
    game = load_game(folder / "data", test=folder / "test.csv", target=target, model="ridge")
    assert game.reading.facts["warnings"] == []


@pytest.mark.parametrize(
    "cell",
    [
        lambda row, index: f"{row['sold']}-{index % 2}",
        lambda row, index: index % 7 + 10 * (row["sold"] == "yes"),
        lambda row, index: int((row["sold"] == "yes") != (index % 33 == 0)),
    ],
    ids=["a status", "a number", "a flag with a few slips"],
)
def test_a_column_that_gives_a_class_away(cell):
    change(FILES, "stage", cell)
    (warning,) = load(target="sold").about.warnings
    assert "'stage' alone tells 'sold'" in warning


def test_a_column_that_is_filled_in_for_one_class_only_gives_it_away():
    change(FILES, "price", lambda row, index: 50 + index % 9 if row["sold"] == "yes" else "")
    assert "whether 'price' is filled in tells 'sold'" in load(target="sold").about.warnings[0]


@pytest.mark.parametrize(("column", "cell"), [("sold", "yes"), ("rain", 550)])
def test_an_owner_whose_rows_are_only_unlike_the_tests_is_a_minor_doubt(column, cell):
    change("west", column, cell)
    game = load(target="sold")
    assert game.least_format == 2
    assert game.reading.lines[-1].startswith("Minor doubts: rows unlike the test rows (west)")


def test_a_class_that_the_test_lacks_is_shown():
    change("mill", "sold", "maybe", every=5)
    (warning,) = load(target="sold").about.warnings
    assert "mill's 'sold' is 'maybe' in 8 of 40 rows, where the test file has" in warning


@pytest.mark.parametrize("classes", [("ja", "nein"), ("1", "2")])
def test_an_owner_with_none_of_the_tests_classes_is_refused(classes):
    change("mill", "sold", lambda row, _: classes[row["sold"] == "no"])
    with refused(f"mill.csv: 'sold' is '{classes[0]}', .*'no', 'yes'; spell the classes as"):
        load(target="sold")


def coarse_rows(name, count):
    draw = random.Random(name)
    return [
        {"month": month, "hour": int(18 * draw.random() ** 2), "gate": draw.choice("ABCDEFGH")}
        | {"tonnes": int(draw.random() < 0.2 + month / 30)}
        for month in (draw.randrange(12) for _ in range(count))
    ]


def test_rows_that_match_by_chance_are_minor_and_a_copy_among_them_is_not():
    for name in FILES:
        save(name, coarse_rows(name, 300))
    honest = load()
    assert set(honest.reading.facts["shared_with_test"]) == set(OWNERS)
    assert not honest.about.warnings
    assert honest.reading.lines[-1].startswith("Minor doubts: test rows among an owner's rows (")
    save("mill", coarse_rows("mill", 300) + coarse_rows("test", 300))
    (warning,) = load().about.warnings
    assert re.match(
        r"Test rows among an owner's rows: \d+ of mill's 600 rows are test rows\.", warning
    )


def test_a_small_owner_that_the_test_could_have_missed_is_only_unusual():
    for name in OWNERS:
        save(name, [row for part in range(12) for row in fields(f"{name} {part}")])
    save("isle", [row | {"rain": row["rain"] + 600} for row in fields("isle")[:8]])
    findings = [one for one in load().reading.facts["findings"] if one["owner"] == "isle"]
    assert [(one["kind"], one["serious"]) for one in findings] == [("scale", False)]


def test_warnings_are_one_a_kind_gravest_first_and_the_rest_are_listed_on_request():
    for column in range(12):
        change(FILES, f"kind {column}", lambda _, index: "ab"[index % 2])
        change("east", f"kind {column}", "rare", every=40)
    change(OWNERS, "rain", -999, every=13)
    save(
        "mill",
        pd.read_csv("farms/mill.csv").to_dict("records")
        + pd.read_csv("test.csv").to_dict("records"),
    )
    *_, first, second, minor = load().reading.lines
    assert first.startswith("Warning: test rows among")
    assert re.match("Warning: values far .*east.*mill.*west.* --missing -999.$", second)
    assert minor.startswith("Minor doubts: texts that no test row has (east). --list-doubts")
    listing = "\n".join(load(list_doubts=True).reading.lines)
    assert listing.count("is 'rare' in 1 of 40 rows") == 12
    assert re.search(r"west's 'rain' is -999 .*west.csv, rows 2, 15, 28, 41\)", listing)


def test_a_warning_cannot_rewrite_a_terminal():
    change("east", "soil", "\x1b[2J\U0001fae8")
    (warning,) = from_document(load().document()).about.warnings
    assert warning.isascii()
    assert warning.isprintable()


def test_a_wide_ridge_says_that_it_is_slow():
    draw = random.Random(0)
    for name in FILES:
        rows = fields(name)[:4]
        save(name, [row | {f"x{i}": round(draw.random(), 2) for i in range(300)} for row in rows])
    assert "longer than a refit" in load().reading.lines[-1]
    rewrite("test", lambda lines: [",".join(line.split(",")[:200]) for line in lines])
    assert not any("refit" in line for line in load().reading.lines)

"""An organiser cannot change a game unseen by using its own copy of the test file."""

import json
from pathlib import Path

import pandas as pd
import pytest

import fairdraw
from fairdraw import DataFiles
from fairdraw.games.data.binding import bind_files, bind_own, in_format_3
from fairdraw.games.loading import check_own_rows
from fairdraw_common.games.kinds import from_document
from tests.fairdraw.games.data.farms import EVERY, FILES, change, fields, load, save
from tests.support.errors import refused

pytestmark = pytest.mark.usefixtures("farms")

AGREED = DataFiles("farms", "test.csv")


def terms_from(alter, **settings):
    """The game in terms that were made from an altered copy of the test file."""
    alter(pd.read_csv("test.csv")).to_csv("copy.csv", index=False)
    return from_document(load(test="copy.csv", **settings).document())


def capitalised(rows):
    return rows.rename(columns={"tonnes": "Tonnes", "rain": "Rain"})


def checks(terms, **settings):
    """Each way in which somebody holds its own files to the terms."""
    return [
        lambda: check_own_rows(terms, "mill", "farms/mill.csv", test="test.csv"),
        lambda: bind_files(terms, AGREED),
        lambda: bind_own(terms, load(**settings)),
    ]


@pytest.mark.parametrize("upgrade", [lambda game: game, in_format_3], ids=["format 2", "format 3"])
@pytest.mark.parametrize(
    ("alter", "difference"),
    [
        (lambda rows: rows.drop(columns=["rain", "soil"]), "rain, soil"),
        (lambda rows: rows.assign(RAIN=rows.rain), "more columns than test.csv: RAIN, rain"),
    ],
    ids=["dropped", "doubled"],
)
def test_other_columns_are_named(upgrade, alter, difference):
    alter(pd.read_csv("test.csv")).to_csv("copy.csv", index=False)
    for check in checks(from_document(upgrade(load(test="copy.csv")).document())):
        with refused(difference):
            check()


def test_columns_that_were_left_out_by_agreement_pass_when_they_are_named():
    terms = terms_from(lambda rows: rows.drop(columns="soil"))
    with refused("leave out these columns of test.csv: soil.* --drop"):
        bind_files(terms, AGREED)
    bind_files(terms, DataFiles("farms", "test.csv", drop="Soil"))
    check_own_rows(terms, "mill", "farms/mill.csv", test="test.csv", drop=["soil"])
    with refused("its --drop is soil, and yours rain, soil"):
        bind_files(terms, DataFiles("farms", "test.csv", drop=["soil", "rain"]))


def test_a_column_of_another_type_is_named():
    terms = terms_from(lambda rows: rows.assign(sold=(rows.sold == "yes") * 1))
    for check in checks(terms):
        with refused("read as numbers what test.csv holds as text: sold"):
            check()


def test_headings_that_move_a_trees_values_are_named():
    terms = terms_from(capitalised, model="tree")
    assert load(test="copy.csv", model="tree").counts(EVERY) != load(model="tree").counts(EVERY)
    for check in checks(terms, model="tree"):
        with refused(r"otherwise than test.csv \('Rain' for 'rain', 'Tonnes' for 'tonnes'\)"):
            check()


@pytest.mark.parametrize(
    ("alter", "model"),
    [(capitalised, "ridge"), (lambda rows: rows.rename(columns=str.upper), "tree")],
    ids=["another order", "the same order"],
)
def test_a_spelling_that_changes_no_value_passes(alter, model):
    own, everything, loaded = checks(terms_from(alter, model=model), model=model)
    clean = load(model=model).counts(EVERY)
    assert own() == {0: clean[0], 2: clean[2]}
    assert everything().counts(EVERY) == loaded().counts(EVERY) == clean


def test_neighbours_in_another_order_pass_only_while_no_value_differs():
    terms = terms_from(capitalised, model="knn")
    assert bind_files(terms, AGREED).counts(EVERY) == load(model="knn").counts(EVERY)
    for name in FILES:
        save(
            name,
            [
                {"rain": r["rain"] // 200, "acres": r["acres"] // 15, "tonnes": r["tonnes"]}
                for r in fields(name)
            ],
        )
    with refused(r"values the coalition \{.*\} at 0\.\d+ and not 0\.\d+"):
        bind_files(terms_from(capitalised, model="knn"), AGREED)


@pytest.mark.parametrize("model", ["tree", "knn"])
def test_in_format_3_no_spelling_changes_a_value(model):
    capitalised(pd.read_csv("test.csv")).to_csv("copy.csv", index=False)
    game = in_format_3(load(test="copy.csv", model=model))
    clean = in_format_3(load(model=model)).counts(EVERY)
    _, everything, loaded = checks(from_document(game.document()), model=model)
    assert game.counts(EVERY) == everything().counts(EVERY) == loaded().counts(EVERY) == clean


def test_numbers_that_are_read_as_text_are_told_and_fail_a_checker_that_says_otherwise():
    change(FILES, "acres", lambda row, _: int(float(row["acres"]) // 10))
    terms, told = from_document(load(text="acres").document()), []
    assert terms.about.facts["Columns read as text"] == "acres, soil, sold"
    check_own_rows(terms, "mill", "farms/mill.csv", tell=told.append)
    assert told == ["Read as text, although they hold numbers (--text): acres."]
    assert told[0] in bind_files(terms, AGREED).reading.lines
    for own in (load(), DataFiles("farms", "test.csv", text=[])):
        with refused("its --text is acres, and yours nothing"):
            bind_own(terms, own)


@pytest.mark.parametrize(
    ("settings", "difference"),
    [
        ({"target": "rain"}, "its target is rain, not tonnes"),
        ({"parameters": {"alpha": 9}}, "its parameters is .*9"),
        ({"missing": 512}, "its --missing is 512, and yours nothing"),
        ({"drop": "soil"}, "its --drop is soil, and yours nothing"),
    ],
)
def test_other_settings_than_those_of_a_loaded_game_are_named(settings, difference):
    terms = from_document(load(**settings).document())
    with refused(difference):
        bind_own(terms, load())
    assert bind_files(terms, AGREED).counts(EVERY) == load(**settings).counts(EVERY)


@pytest.mark.parametrize(
    ("lie", "difference"),
    [
        ({"warnings": []}, "a warning that the terms leave out. Test rows among"),
        ({"warnings": ["Test rows among an owner's rows: a false alarm."]}, "terms leave out"),
        ({"sizes": [40, 61, 40]}, "count those of mill as 61, and they are 60"),
        ({"test_size": 600}, "count the test rows as 600"),
        ({"dropped": []}, "leave out these columns of test.csv: acres"),
        ({"as_text": ["soil"]}, "tell the parties of these: soil"),
    ],
)
def test_a_false_disclosure_is_refused(lie, difference):
    save("mill", fields("test"))
    with refused(difference):
        bind_files(from_document(load(drop="acres").document() | lie), AGREED)


def test_a_warning_that_the_files_do_not_draw_is_refused():
    slander = {"warnings": ["Rows that several owners have: all of mill's."]}
    with refused("a warning that these files do not draw"):
        bind_files(from_document(in_format_3(load()).document() | slander), AGREED)


def test_terms_cannot_swap_a_partys_labels_by_calling_that_a_spelling():
    change("mill", "sold", lambda row, _: {"yes": "no", "no": "yes"}[row["sold"]])
    swaps = {"spellings": [["sold", "no", "yes"], ["sold", "yes", "no"]]}
    terms = from_document(in_format_3(load()).document() | swaps)
    save("mill", fields("mill"))
    with refused("mill.csv are not those of mill"):
        check_own_rows(terms, "mill", "farms/mill.csv")


@pytest.mark.parametrize(
    "fault",
    [
        {"sizes": [40, 40]},
        {"sizes": [40, 0, 40]},
        {"warnings": ["\x1b[2J"]},
        {"warnings": ["x" * 2001]},
        {"dropped": ["x"] * 10_001},
        {"spellings": [["soil", "a"]]},
        {"positive": "yes"},
        {"numbers": ["tonnes", "rain", "acres"]},
    ],
    ids=lambda fault: next(iter(fault)),
)
def test_a_malformed_document_of_format_3_is_refused(fault):
    with refused("the game: "):
        from_document(in_format_3(load()).document() | fault)


def test_the_sample_of_format_3_is_still_the_game_of_its_files():
    change(FILES, "Zone", lambda _, index: index % 3)
    change("mill", "sold", lambda row, _: row["sold"][0])
    change("east", "rain", -999, every=9)
    change("west", "soil", "")
    sample = json.loads(Path(__file__).with_name("format-3.json").read_text())
    assert bind_files(from_document(sample["document"]), AGREED).counts(EVERY) == sample["counts"]


def test_verify_fails_with_the_agreed_files_and_says_why():
    pd.read_csv("test.csv").drop(columns="rain").to_csv("copy.csv", index=False)
    fairdraw.run(load(test="copy.csv"), fairdraw.Options(evaluations=8), out="out")
    assert fairdraw.verify("out", game=DataFiles("farms", "copy.csv")).players
    with refused("leave out these columns of test.csv: rain"):
        fairdraw.verify("out", game=AGREED)

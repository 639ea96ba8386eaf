"""From owners' files to a game, and from a game in the terms back to the files."""

import hashlib
import json
import pickle
import shutil
import struct
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from fairdraw import load_game
from fairdraw.games.data.files import DataFiles
from fairdraw.games.data.models import refitted
from fairdraw.games.loading import check_own_rows
from fairdraw.games.own_copy import OwnCopy
from fairdraw_common.games.kinds import from_document
from tests.support.errors import refused
from tests.support.values import beside, evaluating

EVERY = list(range(256))


@pytest.fixture(autouse=True)
def penguins(dealt, tmp_path, monkeypatch):
    shutil.copytree(dealt("penguins"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def load(path="data", **changes):
    return load_game(path, **{"test": "test.csv", "target": "species", "model": "ridge"} | changes)


def stored(**changes):
    return from_document(load(**changes).document())


def edit(path, change):
    change(pd.read_csv(path)).to_csv(path, index=False)


def test_the_documents_digests_are_as_the_manual_specifies():
    Path("small").mkdir()
    Path("small/a.csv").write_text("y,x,kind\nno,1,a\nyes,2,b\n")
    Path("small/b.csv").write_text("x,kind,y\n1.5,a,no\nNA,,yes\n")
    Path("t.csv").write_text("x,kind,y\n-0,a,no\n3,b,yes\n1,a,no\n4,b,yes\n")
    game = load("small", test="t.csv", target="y", parameters={"alpha": 0.5})
    rows = [struct.pack(">d", 1.5) + b'["a","no"]', b"\x7f\xf8" + bytes(6) + b'["","yes"]']
    hashes = b"".join(sorted(hashlib.sha256(row).digest() for row in rows))
    assert game.document()["rows"][1] == hashlib.sha256(b"fairdraw/2/rows\0" + hashes).hexdigest()
    samples = Path(__file__).parents[3] / "common/games/documents-v2.jsonl"
    assert game.document() == json.loads(samples.read_text().splitlines()[0])


def as_workbook(rows, path):
    rows.to_excel(path.with_suffix(".xlsx"), index=False)
    path.unlink()


@pytest.mark.parametrize(
    "save",
    [
        lambda rows, path: rows.iloc[::-1, ::-1].to_csv(path, index=False),
        lambda rows, path: rows.to_csv(path, lineterminator="\r\n", encoding="utf-8-sig"),
        lambda rows, path: rows.to_csv(path, index=False, sep=";", decimal=",", na_rep="N/A"),
        lambda rows, path: rows.rename(columns=str.upper).assign(notes="x").to_csv(path),
        lambda rows, path: rows.rename(columns=lambda name: name.replace("_", " ")).to_csv(path),
        lambda rows, path: rows.assign(species=rows.species.str.upper()).to_csv(path),
        as_workbook,
    ],
)
def test_however_the_files_were_saved_it_is_one_game(save):
    game = load()
    for path in list(Path("data").iterdir()):
        save(pd.read_csv(path), path)
    edit("test.csv", lambda rows: rows.iloc[::-1, ::-1])
    Path("data/~$o1.xlsx").write_text("a lock")
    Path("data/README.md").write_text("Notes")
    again = load()
    assert again.digest == game.digest
    assert again.counts(EVERY) == game.counts(EVERY)
    assert "Not taken as owners' files: README.md." in again.reading.lines


def test_one_file_with_an_owner_column_is_the_same_game():
    parts = [pd.read_csv(path).assign(site=path.stem) for path in Path("data").iterdir()]
    pd.concat(parts).sample(frac=1, random_state=0).to_csv("all.csv", index=False)
    assert load("all.csv", owner="site").digest == load().digest
    check_own_rows(stored(), "o3", "all.csv", owner="site")
    with refused("all.csv is one file.*--owner"):
        load("all.csv")


@pytest.mark.parametrize("model", ["ridge", "knn", "naive-bayes", "tree"])
def test_a_value_depends_on_the_members_rows_and_not_on_names_or_outsiders(model):
    masks = [1, 6, 37, 100, 127]
    before = load(model=model).counts(masks)
    edit("data/o7.csv", lambda rows: rows.assign(body_mass_g=1e9, island="Ross", species="Emu"))
    assert load(model=model).counts(masks) == before
    for owner in range(7):
        Path(f"data/o{owner}.csv").rename(f"data/a{6 - owner}.csv")
    assert load(model=model).counts([int(f"{mask:07b}"[::-1], 2) for mask in masks]) == before


def test_of_equally_near_rows_knn_takes_the_same_whoever_holds_them():
    Path("ties").mkdir()
    Path("t.csv").write_text("x,y\n0,a\n0,a\n0,b\n")
    Path("ties/p.csv").write_text("x,y\n1,a\n-1,b\n1,b\n-1,a\n")
    Path("ties/q.csv").write_text("x,y\n1,a\n-1,b\n")
    Path("ties/r.csv").write_text("x,y\n1,b\n-1,a\n")
    for k in (1, 2, 3):
        game = load("ties", test="t.csv", target="y", model="knn", parameters={"n_neighbors": k})
        assert game.value([0]) == game.value([1, 2])


def test_the_reading_reports_what_would_move_a_payout():
    test, seventh = pd.read_csv("test.csv"), pd.read_csv("data/o7.csv")
    edit("data/o2.csv", lambda rows: pd.concat([rows, test[:3], seventh[:2]]))
    edit("data/o3.csv", lambda rows: rows.assign(species=["Adele", None, *rows.species[2:]]))
    edit("data/o4.csv", lambda rows: rows.assign(sex=["m.", "MALE", "male", *rows.sex[3:]]))
    reading = load().reading
    assert reading.facts["shared_with_test"] == {"o2": 3}
    assert reading.facts["shared_with_owners"] == {"o2": 2, "o7": 2}
    assert reading.facts["of_other_classes"] == {"o3": 1}
    assert reading.facts["texts"] == ["island", "sex"]
    assert sum(line.startswith("Warning") for line in reading.lines) == 3
    assert "Minor doubts: texts that no test row has (o4)." in reading.lines[-1]
    assert "o4's 'sex' is 'm.' in 1 of 15 rows" in load(list_doubts=True).reading.lines[-1]
    assert any("took 'MALE' and 'male' as one" in line for line in reading.lines)
    assert any("o3.csv: left out 1 of its rows" in line for line in reading.lines)


def test_a_misspelt_text_in_the_test_rows_is_reported():
    edit("test.csv", lambda rows: rows.assign(sex=["male.", *rows.sex[1:]]))
    assert load(list_doubts=True).reading.lines[-1].endswith("'male.' (test.csv, row 2).")


def test_a_column_of_codes_is_text_on_request():
    edit("data/o4.csv", lambda rows: rows.assign(year=[2007, "late", *rows.year[2:]]))
    with refused("o4.csv: row 3, column 'year': 'late'.*--text year"):
        load()
    assert "year" in load(text=["year"]).reading.facts["texts"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"target": "specis"}, "test.csv: there is no column 'specis'; the nearest is 'species'"),
        ({"target": None}, "needs --target"),
        ({"model": "svm"}, "not one of ridge"),
        ({"metric": "r2"}, "--metric r2 needs a target that holds numbers"),
        ({"metric": "auc"}, "test.csv: --metric auc is for two classes"),
        ({"model": "logistic", "metric": "r2"}, "predicts classes"),
        ({"target": "bill_length_mm", "metric": "f1"}, "classes.*--metric r2"),
        ({"parameters": "{alpha: 2}"}, "--parameters takes a JSON object"),
        ({"parameters": "[1]"}, "expected a JSON object"),
        ({"parameters": {"alpha": 0}}, "alpha: expected a number from 0.0001"),
        ({"parameters": {"alpha": float("nan")}}, "alpha: expected a number"),
        ({"parameters": {"solver": "sag"}}, "unknown field 'solver'; the fields are alpha"),
        ({"model": "forest", "parameters": {"random_state": 7}}, "random_state is always 0"),
        ({"model": "forest", "parameters": {"n_estimators": 10**9}}, "from 1 to 1000"),
        ({"model": "knn", "parameters": {"n_neighbors": True}}, "whole number"),
        ({"path": 3}, "--path must be a path or a DataFrame"),
        ({"kind": 3}, "--kind must be str"),
        ({"target": 3}, "--target must be str"),
        ({"decimal": ","}, "--decimal must be 'point' or 'comma'"),
        ({"modle": "knn"}, "there is no argument --modle"),
        ({"path": pd.DataFrame()}, "read from files"),
        ({"positive": "Gentoo"}, "--metric accuracy treats all classes alike"),
        ({"metric": "f1", "positive": "Emu"}, "--positive Emu is no class .* 'adelie', "),
        ({"baseline": "test.csv"}, "--baseline is for a game of predictions"),
        ({"truth": "test.csv"}, "--test is not for a game of predictions"),
        ({"test": None, "model": None}, "needs --test and --model. If .* predictions.* --truth"),
        ({"sense": "cost"}, "--sense is not for"),
        ({"owner": "site"}, "--owner is for one file"),
        ({"test": "nowhere.csv"}, "nowhere.csv: No such file"),
    ],
)
def test_bad_settings_are_named(changes, cause):
    with refused(cause):
        load(**changes)


@pytest.mark.parametrize(
    ("path", "change", "cause"),
    [
        ("data/o5.csv", lambda rows: rows.drop(columns="sex"), "o5.csv: there is no column 'sex'"),
        ("data/o5.csv", lambda rows: rows.assign(species=None), "o5.csv: no row has a value"),
        ("data/o5.csv", lambda rows: rows.assign(year=float("inf")), "row 2, column 'year'"),
        (
            "test.csv",
            lambda rows: rows.assign(species="Adelie"),
            "test.csv: every row has the same",
        ),
    ],
)
def test_bad_files_are_named(path, change, cause):
    edit(path, change)
    with refused(cause):
        load()


def test_two_files_cannot_name_one_owner():
    shutil.copy("data/o1.csv", "data/o1.tsv")
    with refused("o1.csv and o1.tsv name the same owner"):
        load()


def test_the_terms_and_the_files_are_enough():
    settings = {"model": "knn", "metric": "f1", "text": ["year"], "parameters": {"n_neighbors": 1}}
    game, terms, told = load(**settings), stored(**settings), []
    with refused("--game.*--test"):
        terms.value([0])
    with evaluating(terms, own=DataFiles("data", "test.csv", tell=told.append)) as ready:
        assert ready.counts(EVERY) == game.counts(EVERY)
    assert told == list(game.reading.lines)
    with pickle.loads(pickle.dumps(OwnCopy.portable(game))).evaluating(terms) as ready:
        assert ready.total == game.total


@pytest.mark.parametrize(
    ("tamper", "cause"),
    [
        (lambda: edit("data/o5.csv", lambda rows: rows[1:]), "o5.csv are not those of o5"),
        (lambda: edit("test.csv", lambda rows: rows[1:]), "test.csv are not the test rows"),
        (lambda: Path("data/o5.csv").unlink(), "no rows of these players in the terms: o5"),
        (lambda: shutil.copy("data/o5.csv", "data/x.csv"), "not in the terms: x"),
    ],
)
def test_a_mismatch_names_the_file(tamper, cause):
    terms = stored()
    tamper()
    for own in (DataFiles("data", "test.csv"), load()):
        with refused(cause):
            evaluating(terms, own=own)


def test_other_settings_are_named():
    with refused("its model is ridge, not knn"):
        evaluating(stored(), own=load(model="knn"))


def test_another_scikit_learn_is_spoken_of():
    terms = from_document(load(model="tree").document() | {"scikit_learn": "0.9"})
    with evaluating(terms, own=DataFiles("data", "test.csv")) as game:
        assert "scikit-learn==0.9" in game.reading.lines[-1]


@pytest.mark.parametrize(("python", "needs_another"), [((3, 11, 9), True), ((3, 12, 0), False)])
def test_a_scikit_learn_that_this_python_cannot_have_is_spoken_of(
    monkeypatch, python, needs_another
):
    terms = from_document(load(model="tree").document() | {"scikit_learn": "1.10.99"})
    monkeypatch.setattr(refitted, "sys", SimpleNamespace(version_info=python))
    (advice,) = refitted.scikit_learn_advice(terms)
    assert ("under Python 3.12 or later" in advice) == needs_another
    assert advice.endswith("pip install scikit-learn==1.10.99")


def test_a_party_checks_its_rows_with_no_test_file_and_no_scikit_learn():
    Path("game.json").write_text(json.dumps(load(model="forest").document()))
    terms = stored()
    Path("test.csv").unlink()
    script = """
import json, sys
sys.modules["sklearn"] = None
from fairdraw.games.loading import check_own_rows
from fairdraw_common.games.kinds import from_document
check_own_rows(from_document(json.load(open("game.json"))), "o3", "data/o3.csv")
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    with refused("o4.csv are not those of o3"):
        check_own_rows(terms, "o3", "data/o4.csv")


def test_a_party_that_holds_the_test_file_checks_that_too():
    terms = stored()
    check_own_rows(terms, "o3", "data/o3.csv", test="test.csv")
    edit("test.csv", lambda rows: rows[1:])
    with refused("test.csv are not the test rows"):
        check_own_rows(terms, "o3", "data/o3.csv", test="test.csv")


def test_processes_a_cache_and_published_values_agree_with_one_core():
    expected, values = load().counts(EVERY), Path("values.jsonl")
    with evaluating(load(), jobs=2, cache="kept", publish_to=values) as game:
        assert game.counts(EVERY) == expected
    for valued in (
        evaluating(load(), cache="kept"),
        beside(load(), values),
        beside(load(), values, 9),
    ):
        with valued as game:
            assert game.counts(EVERY) == expected


def test_a_worker_with_other_rows_is_refused():
    game = load()
    edit("data/o5.csv", lambda rows: rows[1:])
    with refused("on a worker.*o5.csv"), evaluating(game, jobs=2) as ready:
        ready.value([1])

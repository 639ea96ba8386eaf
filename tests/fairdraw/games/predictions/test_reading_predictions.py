"""Questions, outcomes and predictions, from files as people write them."""

import io
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairdraw.games.predictions import read_answers, read_contest, read_game, read_outcomes
from fairdraw.options.predictions import PredictionOptions
from fairdraw_common.errors import BadInput

NUMBERS = "place,week,y\n02,2026-01-10,7\n01,2026-01-10,5.5\n01,2026-01-17,9\n"
TWO = "id,y\n1,no\n2,yes\n3,yes\n"
THREE = "id,y\n1,cat\n2,dog\n3,Eel\n"
QUANTILES = {"quantile": "q", "levels": "0.9,0.1"}
NAN = np.nan


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="mine.csv"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, "utf-8")
    return name


def contest_of(truth, **options):
    if "baseline" in options:
        options["baseline"] = saved(options["baseline"], "baseline.csv")
    source = {options.pop("given_as", "truth"): saved(truth, "truth.csv")}
    return read_contest(PredictionOptions(target="y", **source, **options))[0]


def assert_answers(submission, expected):
    np.testing.assert_array_equal(submission.answers, np.array(expected, np.float32))


def test_rows_are_matched_by_id_and_the_rest_is_counted():
    mine = "Week,note,PLACE,Y\n2026-01-17,,1,0.1\n2026-01-10,,US,oops\n2026-01-10,,2.0,-3\n"
    read = read_answers(contest_of(NUMBERS), saved(mine))
    assert_answers(read, [[NAN], [0.1], [-3]])
    assert (read.answered, read.skipped, read.unknown) == (2, 1, 1)
    assert read.lines == (
        "mine.csv: 2 of 3 questions answered, 1 skipped, and 1 unknown rows left out.",
        "A skipped question counts as the baseline's answer. The first has place '01', week "
        "'2026-01-10'.",
        "Columns left out: 'note'.",
    )


def test_the_order_of_the_rows_is_not_in_the_terms():
    header, *rows = NUMBERS.splitlines()
    assert contest_of("\n".join([header, *rows[::-1]])).digest == contest_of(NUMBERS).digest


@pytest.mark.parametrize(
    ("truth", "options", "expected"),
    [
        (NUMBERS, {}, ("squared", "median", ())),
        (NUMBERS, QUANTILES, ("pinball", "median", ())),
        (TWO, {}, ("brier", "mean", ("no", "yes"))),
        ("id,y\n1,1\n2,0\n", {}, ("brier", "mean", ("0", "1"))),
        ("id,y\n1,10\n2,9\n3,09\n", {"metric": "auc"}, ("auc", "mean", ("09", "10"))),
        ("id\n1\n2\n", {"given_as": "questions", "metric": "auc"}, ("auc", "mean", ("0", "1"))),
        ("id\n1\n", {"given_as": "questions", "classes": "b,a"}, ("brier", "mean", ("a", "b"))),
        (
            "id\n1\n",
            {"given_as": "questions", "metric": "brier", "baseline": "id,c,b,a\n1,.5,.25,.25\n"},
            ("brier", "mean", ("a", "b", "c")),
        ),
    ],
)
def test_defaults(truth, options, expected):
    contest = contest_of(truth, **options)
    assert (contest.metric, contest.combine, contest.classes) == expected


@pytest.mark.parametrize("mine", ["id,y\n1,.25\n3,1\n", "id,yes,no\n1,25%,75%\n2,,\n3,1,0\n"])
def test_of_two_classes_the_last_ones_probability_is_read(mine):
    read = read_answers(contest_of(TWO), saved(mine))
    assert_answers(read, [[0.25], [NAN], [1]])
    assert "as the probability of 'yes', and not of 'no'" in read.lines[2]


def test_the_tiny_probabilities_of_a_sure_model_are_read():
    read = read_answers(contest_of(THREE), saved("id,dog,cat,eel\n2,1.0,3.1e-215,0\n"))
    assert_answers(read, [[NAN] * 3, [0, 0, 1], [NAN] * 3])


def test_levels_come_from_the_baseline_and_other_rows_are_left_out():
    baseline = "id,q,y\n1,0.15000000000000002,1\n1,.5,2\n1,mean,2\n7,0.9,3\n"
    contest = contest_of("id,y\n1,4\n", quantile="q", baseline=baseline)
    assert (contest.levels, contest.baseline.tolist()) == (("0.15", "0.5"), [[1, 2]])
    read = read_answers(contest, saved("id,q,y\n1,0.50,6\n1,0.15,5\n1,0.3,0\n1,rising,x\n"))
    assert (read.answers.tolist(), read.unknown) == ([[5, 6]], 2)


@pytest.mark.parametrize(("truth", "options"), [(NUMBERS, QUANTILES), (TWO, {}), (THREE, {})])
def test_the_blank_sheet_can_be_filled_in(truth, options):
    contest = contest_of(truth, **options)
    rows = [",".join(cell or "0.333" for cell in row) for row in contest.blank_rows()]
    assert_answers(read_answers(contest, saved("\n".join(rows))), np.full(contest.shape, 0.333))


@pytest.mark.parametrize(
    ("truth", "options", "mine", "message"),
    [
        (TWO, {}, "id,y\n1,.5\n2,high\n", "mine.csv: row 3, column 'y': 'high'"),
        (TWO, {}, "id,y\n1,.5\n2,NaN\n", "mine.csv: row 3, column 'y': 'NaN'"),
        (TWO, {}, "id,y\n9,2\n1,inf\n", "mine.csv: row 3, column 'y': 'inf'"),
        (TWO, {}, "id,y\n1,.5\n2,70\n", "row 3, column 'y': '70' is not a probability"),
        (TWO, {"metric": "auc"}, "id,p\n1,.5\n", "no column 'yes'.* or a column 'y'"),
        (TWO, {}, "id,y\n1,.5\n2,1\n01,.5\n", "row 2 and row 4 both answer .* id '1'"),
        (TWO, {}, "id,y\nq1,.5\n", "matches no question: its column 'id' has cells such as 'q1'"),
        (TWO, {}, "id,y\n1,NA\n2,\n", "every prediction in it is blank"),
        (TWO, {}, "key,y\n1,.5\n", "mine.csv: there is no column 'id'"),
        (THREE, {}, "id,cat,dog\n1,.5,.5\n", "no column 'Eel'"),
        (THREE, {}, "id,cat,dog,Eel\n1,.5,,.5\n", "row 2, column 'dog': '' is blank"),
        (THREE, {}, "id,cat,dog,Eel\n1,.5,.5,.5\n", "row 2: .* add up to 1.5"),
        ("id,y\n1,4\n", {}, "id,y\n1,4e38\n", "row 2, column 'y': '4e38' is too large"),
        ("id,y\n1,4\n", QUANTILES, "id,q,y\n1,.1,3\n", "row 2 answers, has nothing at level 0.9"),
        ("id,y\n1,4\n", QUANTILES, "id,q,y\n1,.1,3\n1,.1,3\n", "row 2 and row 3 .* level 0.1"),
        ("id,y\n1,4\n", QUANTILES, "id,q,y\n1,10,3\n", "column 'q': '10' is none of the levels"),
    ],
)
def test_bad_predictions_are_named_by_their_place(truth, options, mine, message):
    contest = contest_of(truth, **options)
    with pytest.raises(BadInput, match=message):
        read_answers(contest, saved(mine))


@pytest.mark.parametrize(
    ("truth", "options", "message"),
    [
        ("id,y\n1,4\n2,5\n01,4\n", {}, "truth.csv: row 2 and row 4 are the same question"),
        ("id,y\n1,4\n2,\n3,5\n", {}, "truth.csv: row 3, column 'y'"),
        ("id,y\n1,4\n2,four\n3,5\n", {}, "truth.csv: row 3, column 'y'"),
        ("id,y\n1,0\n2,NA\n3,1\n", {}, "row 3, column 'y': 'NA' is no outcome"),
        ("id,y\n1,1e31\n", {}, "row 2, column 'y': '1e31' is too large"),
        ("y\n4\n5\n", {}, "add a column that identifies"),
        ("id,y\n1,yes\n", {}, "only the class yes"),
        (TWO, {"classes": "no,maybe"}, "row 3, column 'y': 'yes' is none of the classes"),
        (TWO, {"id": ["id", "Y"]}, "would give the answers away"),
        (TWO, {"metric": "f1"}, "'f1' is not one of squared"),
        (TWO, {"baseline": "id,y\n1,.5\n"}, "baseline.csv: a baseline must answer every question"),
        (NUMBERS, {"metric": "pinball"}, "needs `quantile`"),
        (NUMBERS, {"quantile": "q"}, "give the quantile levels"),
        (NUMBERS, {"quantile": "q", "levels": "10,90"}, "above 0 and below 1"),
        (NUMBERS, {"quantile": "q", "metric": "absolute"}, "is for predictions of quantiles"),
        (NUMBERS, {"combine": "mode"}, "`combine` must be"),
    ],
)
def test_bad_questions_and_options_are_explained(truth, options, message):
    with pytest.raises(BadInput, match=message):
        contest_of(truth, **options)


def test_too_many_questions_are_refused():
    with pytest.raises(BadInput, match=r"truth\.csv: a party predicts 1 to 150,000 numbers"):
        contest_of("id,y\n" + "1,1\n" * 150_001)


def test_outcomes_come_later_in_any_order_and_any_spelling_of_yes_and_no():
    contest = contest_of("id\n1\n2\n", given_as="questions", metric="brier")
    assert read_outcomes(contest, saved("y,id\nYes,2\n?,9\nFALSE,1\n")).tolist() == [0, 1]
    with pytest.raises(BadInput, match=r"no outcome for 1 of the 2 questions\. .* id '2'"):
        read_outcomes(contest, saved("id,y\n1,0\n"))
    with pytest.raises(BadInput, match="row 2 and row 4 both give the outcome"):
        read_outcomes(contest, saved("id,y\n1,0\n2,0\n1,1\n"))


def test_dataframes_give_the_game_of_the_same_files():
    parties = {"a": NUMBERS.replace("5.5", "5"), "b": NUMBERS.replace(",9", ",")}
    for name, text in parties.items():
        saved(text, f"teams/{name}.csv")
    options = PredictionOptions(truth=saved(NUMBERS, "teams/truth.csv"), target="y")
    from_files = read_game("teams", options)
    truth, a, b = (
        pd.read_csv(io.StringIO(text), parse_dates=["week"])
        for text in (NUMBERS, *parties.values())
    )
    frames = {"b": b.set_index(["place", "week"]), "a": a}
    from_frames = read_game(frames, PredictionOptions(truth=truth, target="y"))
    assert from_files.players == from_frames.players == ("a", "b")
    assert from_files.counts(range(4)) == from_frames.counts(range(4))
    assert from_files.reading.facts["skipped"] == {"a": 0, "b": 1}


@pytest.mark.parametrize(("truth", "options"), [(NUMBERS, QUANTILES), (THREE, {})])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(truth, options):
    contest, draw = contest_of(truth, **options), random.Random(0)
    rows = [[cell or "0.333" for cell in row] for row in contest.blank_rows()]
    junk = ["", "NA", "1e999", "-0", "1,5", '"', "\0", "0.1", "1", "y", "q", "\n", "٣", "1e-400"]
    read = 0
    for _ in range(150):
        damaged = [[draw.choice(junk) if draw.random() < 0.05 else c for c in row] for row in rows]
        try:
            answers = read_answers(contest, saved("\n".join(map(",".join, damaged)))).answers
        except BadInput:
            continue
        assert contest.sealed_shape.fault(contest.sealed_shape.pack(answers)) is None
        read += 1
    assert 20 < read < 130

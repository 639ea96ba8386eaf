"""One game, written in any dialect or held in a DataFrame, has one digest."""

import csv
import gzip
import io
import json
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fairdraw import load_game
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.kinds.voting import Voting
from tests.support.errors import refused

NAMES = st.lists(
    st.sampled_from(["Zoë", "Old Mill", "O'Hara", "東京", "b2", "Åland", "(direct)"]),
    min_size=2,
    max_size=4,
    unique=True,
)
CENTS = st.integers(1, 10**8)
quick = settings(
    max_examples=80,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def saved(draw, headings, rows):
    """Rows of a label and its cents, in a dialect that is drawn."""
    delimiter = draw(st.sampled_from(",;\t|"))
    marks = str.maketrans(",.", draw(st.sampled_from([",.", ".,", " ,", "'."])))
    spelling = draw(st.sampled_from(["{:.2f}", "{:,.2f}", "€{:,.2f}", " {:.2f} "]))
    rows = draw(st.permutations(rows))
    if len(rows) > 1 and draw(st.booleans()):
        rows.append((draw(st.sampled_from(["Total", "Sum of all"])), sum(n for _, n in rows)))
    case = draw(st.sampled_from([str.lower, str.upper, str.title]))
    lines = [[*(case(draw(st.sampled_from(choices))) for choices in headings), "note"]]
    lines += [[label, spelling.format(n / 100).translate(marks), "seen"] for label, n in rows]
    order = draw(st.permutations(range(draw(st.integers(2, 3)))))
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=delimiter,
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
    ).writerows(
        draw(st.sampled_from([[], [["Agreed in May"], []], [["# exported"]]]))
        + [[line[column] for column in order] for line in lines]
    )
    data = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))
    return gzip.compress(data) if draw(st.booleans()) else data


def joined(draw, names, joins):
    """Each coalition's label, by mask."""
    join = draw(st.sampled_from(joins))
    return {
        mask: join(draw(st.permutations([n for i, n in enumerate(names) if mask >> i & 1])))
        for mask in range(1, 1 << len(names))
    }


@quick
@given(NAMES, st.data())
def test_a_table(read, names, data):
    joins = ["+".join, "; ".join, " & ".join, lambda n: "{" + ", ".join(n) + "}"]
    rows = [(label, data.draw(CENTS)) for label in joined(data.draw, names, joins).values()]
    content = saved(data.draw, [["coalition", "subset"], ["value", "worth (EUR)", "score"]], rows)
    game = Table(names, [0, *(cents for _, cents in rows)], times=Fraction(1, 100))
    assert read(content).digest == game.digest


@quick
@given(NAMES, st.data())
def test_paths(read, names, data):
    joins = [" > ".join, "→".join, json.dumps, lambda n: " > ".join(["(start)", *n, f"{n[0]} × 2"])]
    labels = joined(data.draw, names, joins)
    cents = {mask: data.draw(CENTS) for mask in labels}
    rows = [(labels[mask], cents[mask]) for mask in labels]
    content = saved(data.draw, [["path", "channel path"], ["conversions", "key events"]], rows)
    edges = [([i for i in range(4) if m >> i & 1], Fraction(n, 100)) for m, n in cents.items()]
    assert read(content).digest == Synergy(names, edges).digest


@quick
@given(NAMES, st.data())
def test_a_vote(read, names, data):
    # No weight is the sum of others, which could be a total.
    rows = [(name, 10 * data.draw(CENTS) + 1) for name in names]
    content = saved(data.draw, [["name", "party"], ["weight", "seats", "capital"]], rows)
    weights = {name: Fraction(cents, 100) for name, cents in rows}
    game = Voting(weights, sum(weights.values()) * Fraction(3, 5))
    assert read(content, quota="60%").digest == game.digest


TABLE = pd.DataFrame({"coalition": ["a", "b", "a+b"], "value": [0.1, 1.234, 5.0]})


@pytest.mark.parametrize(
    "frame",
    [
        TABLE,
        TABLE.set_index("coalition"),
        TABLE.set_index("coalition")["value"],
        TABLE.astype({"value": "float32", "coalition": "category"}).iloc[::-1],
        TABLE.assign(coalition=[("a",), frozenset("b"), ["b", "a"]]),
        pd.DataFrame({"a": [True, False, True], "b": [0, 1, 1], "score": TABLE["value"]}),
        pd.DataFrame(TABLE.to_numpy()),
    ],
    ids=range(7),
)
def test_a_frame_is_read_as_its_file_is(read, frame):
    assert load_game(frame).digest == read(TABLE.to_csv(index=False)).digest


def test_a_frame_takes_the_hints_and_names_its_rows():
    paths = pd.DataFrame({"path": [["a", "b"], ["b"]], "conversions": [2, 1], "eur": [8.0, None]})
    assert load_game(paths).shapley == (1, 2)
    with refused("the DataFrame: row 2 .*blank"):
        load_game(paths, column="eur")
    assert load_game(pd.Series({"a": 2, "b": 1}), quota=2).shapley == (1, 0)
